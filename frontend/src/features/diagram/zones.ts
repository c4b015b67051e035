/** The zones of a row's divided stations, as they are drawn. */

import type { Layout } from "@/api/schema";
import { type Box, boxBetween } from "./boxes";
import type { Path } from "./geometry";
import type { Row } from "./rows";

export interface ZoneShape {
  name: string;
  /** Its tracks, and the boxes around them and around its station's. */
  paths: Path[];
  box: Box;
  station: Box;
}

export function zonesIn(row: Row, layout: Layout): ZoneShape[] {
  return (layout.zones ?? []).flatMap(({ id, station: owner }) => {
    const station = row.stations.find(({ name }) => name === owner)?.box;
    if (!station) return [];
    const paths = row.sections.flatMap(({ name, paths }) =>
      layout.elements[name]?.zone === id ? paths : [],
    );
    const [xs, ys] = [paths.flat().map(([x]) => x), paths.flat().map(([, y]) => y)];
    const box = boxBetween(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
    return { name: id, paths, box, station };
  });
}
