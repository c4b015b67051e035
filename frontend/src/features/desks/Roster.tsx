/** The table of stations and the desks that hold them, with the handover commands. */

import type { DeskView } from "@/api/schema";
import { ROLES } from "@/features/accounts/roles";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { holdingActions } from "./handover";

export function Roster({ colleagues }: { colleagues: DeskView[] }) {
  const { territories } = useDesk();
  return (
    <section class="box wide" aria-label={t("Who works what")}>
      <header>
        <h2>{t("Who works what")}</h2>
      </header>
      <div class="scrolls">
        <table class="listing">
          <thead>
            <tr>
              <th>{t("Station")}</th>
              <th>{t("Desk")}</th>
              <td />
            </tr>
          </thead>
          <tbody>
            {territories.map((id) => (
              <Row key={id} station={id} colleagues={colleagues} />
            ))}
          </tbody>
        </table>
      </div>
      <footer>
        <h3>{t("Connected")}</h3>
        {colleagues.map(
          ({ user, role, connected }) =>
            connected && (
              <span key={user} class="presence" data-connected title={ROLES[role].name}>
                {user}
              </span>
            ),
        )}
      </footer>
    </section>
  );
}

function Row({ station, colleagues }: { station: string; colleagues: DeskView[] }) {
  const desk = useDesk();
  const view = desk.territory(station);
  if (!view) return null;
  const { holder, asked_by, offered_to, ars } = view;
  const connected =
    !desk.isDisconnected(station) && colleagues.some(({ user, connected }) => user === holder && connected);
  const receivers = colleagues.filter(
    ({ user, stations }) => user !== holder && desk.isAmong(station, stations),
  );
  return (
    <tr data-own={desk.holds(station)}>
      <th scope="row">
        <button
          type="button"
          class="link"
          onClick={() => desk.showStation(desk.layout.elements[station]?.owner)}
        >
          {desk.nameOf(station)}
        </button>
      </th>
      <td>
        <div class="marks">
          {holder ? (
            <span
              class="presence"
              data-connected={connected}
              title={connected ? t("Connected") : t("Not connected")}
            >
              {holder}
            </span>
          ) : (
            <span class="dim">{t("Nobody")}</span>
          )}
          {ars && <span class="tag quiet">ARS</span>}
          {desk.isDisconnected(station) && <span class="tag">{t("Connection lost")}</span>}
          {view.absent && !holder && <span class="tag">{t("Unattended")}</span>}
          {asked_by && <span class="tag">{t("Asked for by {asked_by}", { asked_by })}</span>}
          {offered_to && <span class="tag">{t("Offered to {offered_to}", { offered_to })}</span>}
        </div>
      </td>
      <td>
        <div class="actions">
          {desk.holds(station) && !asked_by && !offered_to && receivers.length > 0 && (
            <select
              aria-label={t("Offer to")}
              value=""
              onChange={({ currentTarget: { value } }) => desk.send(`offer ${station} ${value}`)}
            >
              <option value="">{t("Offer to…")}</option>
              {receivers.map(({ user }) => (
                <option key={user}>{user}</option>
              ))}
            </select>
          )}
          {holdingActions(desk, station).map(([label, command]) => (
            <button type="button" key={label} onClick={() => desk.send(command)}>
              {label}
            </button>
          ))}
        </div>
      </td>
    </tr>
  );
}
