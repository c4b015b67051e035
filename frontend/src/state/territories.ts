/** Territories: what one desk holds. That is a station, or each zone of a station that is divided. */

import type { ElementView, Layout, StationView, ZoneLayout, ZoneView } from "@/api/schema";

export type TerritoryView = StationView | ZoneView;

export function isTerritory(view: ElementView | undefined): view is TerritoryView {
  return view?.kind === "station" || view?.kind === "zone";
}

export function zonesOf({ zones }: Pick<Layout, "zones">, station: string): ZoneLayout[] {
  return zones?.filter((zone) => zone.station === station) ?? [];
}

/** A station's zones, or else the station itself. */
export function territoriesIn(layout: Pick<Layout, "zones">, station: string): string[] {
  const zones = zonesOf(layout, station);
  return zones.length ? zones.map(({ id }) => id) : [station];
}

/** The territory that works a line's end at a station. */
export function territoryAt(layout: Pick<Layout, "zones">, line: string, station: string): string {
  return zonesOf(layout, station).find(({ lines }) => lines.includes(line))?.id ?? station;
}

/** Which of the zones' colours it has, wherever it is shown. */
export function tintOf(layout: Pick<Layout, "zones">, zone: string): number {
  return (layout.zones?.findIndex(({ id }) => id === zone) ?? 0) % 4;
}
