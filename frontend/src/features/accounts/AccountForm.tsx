/** The supervisor's form for a new or an existing account. */

import { useSignal } from "@preact/signals";
import { ApiError, api } from "@/api/client";
import type { NetworkStations, Role, UserView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { Choice, Switch } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import { ROLES } from "./roles";

const ROLE_NAMES = Object.entries(ROLES).map(([role, { name }]): [Role, string] => [role as Role, name]);

type Access = Pick<UserView, "role" | "stations" | "active">;

interface Props {
  /** With none, the form makes a new user. */
  account?: UserView;
  networks: NetworkStations[];
  /** The stored account has changed, by this form or by somebody else. */
  onChanged: (name: string) => void;
}

export function userPath(name: string, rest = ""): string {
  return `users/${encodeURIComponent(name)}${rest}`;
}

export function AccountForm({ account, networks, onChanged }: Props) {
  const isOwn = useDesk().session.user === account?.name;
  const { role = "dispatcher", stations = null, active = true } = account ?? {};
  const name = useDraft("new user");
  const password = useSignal("");
  // Until it is edited, the form follows the account. `was` is the account that the edit began on.
  const edit = useSignal<{ was: Access; now: Access } | null>(null);
  const saved = useSignal(false);
  const { attempt, busy, error } = useAction();
  const { was, now: values = was } = edit.value ?? { was: { role, stations, active } };
  const change = (changes: Partial<Access>) => {
    edit.value = { was, now: { ...values, ...changes } };
    saved.value = false;
  };

  async function add() {
    const { role, stations } = values;
    const body = { name: name.value.trim(), role, stations, password: password.value || null };
    const added = await api<UserView>("users", { body });
    name.value = "";
    onChanged(added.name);
  }

  async function save({ name }: UserView) {
    const body = { ...values, password: password.value || null, was };
    saved.value = false;
    try {
      const { role, stations, active } = await api<UserView>(userPath(name), { method: "PATCH", body });
      edit.value = { was: { role, stations, active }, now: { role, stations, active } };
      [password.value, saved.value] = ["", true];
    } catch (failure) {
      if (failure instanceof ApiError && failure.status === 409) edit.value = null;
      throw failure;
    } finally {
      onChanged(name);
    }
  }

  return (
    <form
      class="account"
      onSubmit={(event) => {
        event.preventDefault();
        void attempt(() => (account ? save(account) : add()));
      }}
    >
      {!account && (
        <label>
          <span>{t("Name")}</span>
          <input
            required
            maxLength={64}
            value={name.value}
            onInput={(event) => (name.value = event.currentTarget.value)}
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
            value={password.value}
            onInput={(event) => ([password.value, saved.value] = [event.currentTarget.value, false])}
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
