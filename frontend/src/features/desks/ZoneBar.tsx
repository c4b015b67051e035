/** The bar of a divided station's zones: who holds each, its automatic routes and its slot (rule O12). */

import type { ZoneLayout } from "@/api/schema";
import { Switch } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { tintOf, zonesOf } from "@/state/territories";
import { holderText, holdingActions } from "./handover";
import "./zones.css";

export function ZoneBar({ station }: { station: string }) {
  const zones = zonesOf(useDesk().layout, station);
  if (!zones.length) return null;
  return (
    <div class="zone-bar">
      {zones.map((zone) => (
        <ZoneControls key={zone.id} zone={zone} />
      ))}
    </div>
  );
}

function ZoneControls({ zone: { id, name } }: { zone: ZoneLayout }) {
  const desk = useDesk();
  const view = desk.store.view(id, "zone");
  if (!view) return null;
  const toggle = (label: string, verb: "ars" | "slot") => (
    <Switch
      label={label}
      on={view[verb]}
      disabled={!desk.mayWork(id)}
      onChange={(on) => desk.send(`${verb} ${id} ${on ? "on" : "off"}`)}
    />
  );
  return (
    <section aria-label={name} data-tint={tintOf(desk.layout, id)}>
      <p>
        <strong>{name}</strong> <span class="dim">{holderText(desk, id)}</span>
      </p>
      {holdingActions(desk, id).map(([label, command]) => (
        <button type="button" key={label} onClick={() => desk.send(command)}>
          {label}
        </button>
      ))}
      {toggle("ARS", "ars")}
      {toggle(t("Slot"), "slot")}
    </section>
  );
}
