import type { Layout } from "@/api/schema";

/** Gives a station's or a halt's name for its id. A place beyond the area has only a name. */
export function placeNamer(layout: Layout): (place: string) => string {
  const names = new Map([...layout.stations, ...layout.halts].map(({ id, name }) => [id, name]));
  return (place) => names.get(place) ?? place;
}
