/** The supervisor's form for a new or an existing account. */

import { useSignal } from "@preact/signals";
import { api } from "@/api/client";
import type { NetworkStations, Role, UserView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { Choice, Switch } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { ROLES } from "./roles";

const ROLE_NAMES = Object.entries(ROLES).map(([role, { name }]): [Role, string] => [role as Role, name]);

interface Props {
  /** With none, the form makes a new user. */
  account?: UserView;
  networks: NetworkStations[];
  onSaved: (name: string) => void;
}

export function userPath(name: string, rest = ""): string {
  return `users/${encodeURIComponent(name)}${rest}`;
}

export function AccountForm({ account, networks, onSaved }: Props) {
  const isOwn = useDesk().session.user === account?.name;
  const { name = "", role = "dispatcher", stations = null, active = true } = account ?? {};
  const form = useSignal({ name, role, stations, active, password: "" });
  const saved = useSignal(false);
  const { attempt, busy, error } = useAction();
  const values = form.value;
  const change = (changes: Partial<typeof values>) => {
    form.value = { ...values, ...changes };
    saved.value = false;
  };

  async function save() {
    const { name, active, password, ...rights } = values;
    const body = { ...rights, password: password || null };
    const stored = await (account
      ? api<UserView>(userPath(name), { method: "PATCH", body: { ...body, active } })
      : api<UserView>("users", { body: { ...body, name: name.trim() } }));
    change({ password: "" });
    saved.value = true;
    onSaved(stored.name);
  }

  return (
    <form
      class="account"
      onSubmit={(event) => {
        event.preventDefault();
        void attempt(save);
      }}
    >
      {!account && (
        <label>
          <span>{t("Name")}</span>
          <input
            required
            maxLength={64}
            value={values.name}
            onInput={(event) => change({ name: event.currentTarget.value })}
          />
        </label>
      )}
      <div>
        <span>{t("Role")}</span>
        <div>
          <Choice
            label={t("Role")}
            options={ROLE_NAMES}
            value={values.role}
            disabled={isOwn}
            onChange={(role) => change({ role })}
          />
          <p class="dim">{ROLES[values.role].may}</p>
        </div>
      </div>
      {values.role === "dispatcher" && (
        <div>
          <span>{t("Stations")}</span>
          <StationChoice
            networks={networks}
            chosen={values.stations}
            onChange={(stations) => change({ stations })}
          />
        </div>
      )}
      {!isOwn && (
        <label>
          <span>{account?.has_password ? t("New password") : t("Password")}</span>
          <input
            type="password"
            autocomplete="new-password"
            placeholder={
              account?.has_password ? t("Leave empty to keep it") : t("None: a link or a token lets them in")
            }
            value={values.password}
            onInput={(event) => change({ password: event.currentTarget.value })}
          />
        </label>
      )}
      {account && !isOwn && (
        <div>
          <span>{t("Access")}</span>
          <Switch
            label={t("May sign in and use tokens")}
            on={values.active}
            onChange={(active) => change({ active })}
          />
        </div>
      )}
      {isOwn ? (
        <p class="dim">{t("Only another supervisor can change your role, or disable your account.")}</p>
      ) : (
        <footer>
          <button type="submit" class="primary" disabled={busy}>
            {account ? t("Save") : t("Add the user")}
          </button>
          <p role="status" class={error ? "warning" : "dim"}>
            {error ?? (saved.value && t("Saved."))}
          </p>
        </footer>
      )}
    </form>
  );
}

interface StationChoiceProps {
  networks: NetworkStations[];
  chosen: UserView["stations"];
  onChange: (chosen: UserView["stations"]) => void;
}

function StationChoice({ networks, chosen, onChange }: StationChoiceProps) {
  function toggle(network: string, station: string, on: boolean) {
    const others = chosen?.[network]?.filter((id) => id !== station) ?? [];
    onChange({ ...chosen, [network]: on ? [...others, station] : others });
  }
  return (
    <div>
      <Switch
        label={t("May work every station")}
        on={!chosen}
        onChange={(all) => onChange(all ? null : {})}
      />
      {chosen &&
        networks.map((network) => (
          <fieldset key={network.id} class="station-choice">
            <legend class="eyebrow">{network.name}</legend>
            {network.stations.map(({ id, name }) => (
              <label key={id}>
                <input
                  type="checkbox"
                  checked={chosen[network.id]?.includes(id) ?? false}
                  onChange={(event) => toggle(network.id, id, event.currentTarget.checked)}
                />
                {name}
              </label>
            ))}
          </fieldset>
        ))}
    </div>
  );
}
