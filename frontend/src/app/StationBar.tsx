/** The bar above the diagram: the station picker, and the controls of a whole station. */

import { Choice, IconButton, Switch } from "@/controls/buttons";
import { PageBar } from "@/controls/PageBar";
import { holderText, holdingActions } from "@/features/desks/handover";
import { ZoneBar } from "@/features/desks/ZoneBar";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

// On a larger network nobody works every station.
const MAX_TAKEN_AT_ONCE = 20;

export function StationBar({ station }: { station: string | null }) {
  const desk = useDesk();
  return (
    <>
      <PageBar window="diagram">
        <button type="button" aria-pressed={!station} onClick={() => desk.showStation()}>
          {t("Overview")}
        </button>
        <div class="stepper">
          <IconButton icon="previous" label={t("Previous station")} onClick={() => desk.stepStation(-1)} />
          <select
            aria-label={t("Station")}
            value={station ?? ""}
            onChange={(event) => desk.showStation(event.currentTarget.value || undefined)}
          >
            <option value="">{t("All stations")}</option>
            {desk.layout.stations.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
          <IconButton icon="next" label={t("Next station")} onClick={() => desk.stepStation(1)} />
        </div>
        {station ? <StationControls station={station} /> : <HeldStations />}
      </PageBar>
      {station && <ZoneBar station={station} />}
    </>
  );
}

function StationControls({ station }: { station: string }) {
  const desk = useDesk();
  const view = desk.store.view(station, "station");
  if (!view) return null;
  return (
    <>
      {holdingActions(desk, station).map(([label, command]) => (
        <button
          type="button"
          key={label}
          class={view.holder ? "" : "primary"}
          onClick={() => desk.send(command)}
        >
          {label}
        </button>
      ))}
      <span class="dim grow" title={holderText(desk, station)}>
        {holderText(desk, station)}
      </span>
      <Switch
        label={t("Automatic routes")}
        on={view.ars}
        disabled={!desk.mayWork(station)}
        onChange={(on) => desk.send(`ars ${station} ${on ? "on" : "off"}`)}
      />
      <Choice
        label={t("Signal lighting")}
        options={[
          ["day", t("Day")],
          ["night", t("Night")],
        ]}
        value={view.lighting}
        disabled={!desk.mayWorkAt(station)}
        onChange={(lighting) => desk.send(`lighting ${station} ${lighting}`)}
      />
    </>
  );
}

function HeldStations() {
  const desk = useDesk();
  const stations = desk.territories;
  const held = stations.filter((id) => desk.holds(id));
  const free = stations.filter((id) => desk.mayWork(id) && desk.territory(id)?.holder === null);
  if (!desk.mayCommand) return <span class="dim">{t("You are watching: your role gives no commands.")}</span>;
  return (
    <>
      <span class="dim grow">
        {held.length
          ? held.length === stations.length
            ? t("You work every station.")
            : t("You work {stations}.", { stations: held.map(desk.nameOf).join(", ") })
          : t("You work no station yet. Open one to take it.")}
      </span>
      {free.length > 0 && free.length <= MAX_TAKEN_AT_ONCE && (
        <button type="button" onClick={() => desk.send(...free.map((id) => `take ${id}`))}>
          {t("Take all")}
        </button>
      )}
      {held.length > 0 && (
        <button type="button" onClick={() => desk.send(...held.map((id) => `leave ${id}`))}>
          {t("Leave all")}
        </button>
      )}
    </>
  );
}

/** The counters of registered commands (rule O1). */
export function Counters({ station }: { station: string }) {
  const view = useDesk().store.view(station, "station");
  if (!view) return null;
  return (
    <dl class="counters" aria-label={t("Counters of registered commands")} data-heading={t("Counters")}>
      {Object.entries(view.counters).map(([verb, count]) => (
        <div key={verb} data-counter={verb} data-used={count > 0}>
          <dt>{verb}</dt>
          <dd>{String(count).padStart(4, "0")}</dd>
        </div>
      ))}
    </dl>
  );
}
