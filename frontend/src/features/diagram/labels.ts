/** Label placement for one row at one zoom, by priority. A label that finds no room is dropped. */

import type { SignalShape } from "@/api/schema";
import { type Box, centre, grown, SpatialIndex } from "./boxes";
import { arrowBox, crossingBox, derailerBox, PLATFORM } from "./footprints";
import {
  alongside,
  around,
  besideExit,
  besideHalt,
  besideJunction,
  besideSignal,
  boxesFor,
  type Candidates,
} from "./label-positions";
import type { Row } from "./rows";
import { localName, shortened, textSize } from "./text";

export interface Label {
  /** The element that it names, or the place that an exit leads to. */
  name: string;
  kind: "station" | "exit" | "halt" | "track" | "element" | "minor";
  text: string;
  size: number;
  box: Box;
}

export interface LabelLayout {
  scale: number;
  labels: Label[];
  /** Tracks, symbols and the names of stations: what train tags and notes keep clear of. */
  space: SpatialIndex;
}

/** The zoom from which each kind of name shows in the overview. A station's detail shows all that fit. */
const SHOWN_FROM = { track: 0.66, signal: 1.2, crossing: 1.2, point: 1.7, minor: 2.2 };

/** What fits between a station and the row above. */
const MAX_NAME = 21.5;

export function placeLabels(
  row: Row,
  taken: SpatialIndex,
  names: ReadonlyMap<string, string>,
  scale: number,
  detailed: boolean,
): LabelLayout {
  const small = textSize(scale);
  const major = new SpatialIndex(row.box, taken);
  const space = new SpatialIndex(row.box, major);
  const labels: Label[] = [];
  const shows = (kind: keyof typeof SHOWN_FROM) => detailed || scale >= SHOWN_FROM[kind];

  function place(
    name: string,
    kind: Label["kind"],
    text: string,
    size: number,
    candidates: Candidates,
  ): boolean {
    const box = boxesFor(text, size, candidates).find((candidate) =>
      space.isFree(candidate, ...(kind === "track" ? [PLATFORM] : [])),
    );
    if (!box) return false;
    (kind === "station" ? major : space).take({
      ...grown(box, 0.5),
      left: box.left - 3,
      right: box.right + 3,
    });
    labels.push({ name, kind, text, size, box });
    return true;
  }
  const placeName = (name: string, candidates: Candidates) =>
    place(name, "element", localName(name), small, candidates);

  for (const { name, box } of row.stations) {
    const text = shortened(names.get(name) ?? name, 32);
    const above: Candidates = (_, height) =>
      (detailed ? [14, 0] : [0, 8]).map((up) => [centre(box)[0], box.top - 23 - up - height / 2]);
    const sizes = [detailed ? small * 2 : Math.min(small * 1.55, MAX_NAME), small * 1.1];
    if (!sizes.some((size) => place(name, "station", text, size, above))) {
      place(name, "station", name, small, above);
    }
  }
  for (const exit of row.exits) {
    place(exit.name, "exit", shortened(exit.name, 20), small, besideExit(exit, row));
  }
  const isMinor = ({ kind }: SignalShape) => kind === "block" || kind === "distant";
  for (const signal of shows("signal") ? row.signals : []) {
    if (!isMinor(signal)) placeName(signal.name, besideSignal(signal));
  }
  const plain = row.sections.filter((section) => section.paths.length === 1);
  for (const section of shows("track") ? plain : []) {
    if (section.berth) place(section.name, "track", localName(section.name), small, alongside(section));
  }
  for (const halt of row.halts) {
    const text = shortened(names.get(halt.name) ?? halt.name, 24);
    if (labels.some((label) => label.kind === "halt" && label.name === halt.name)) continue;
    place(halt.name, "halt", text, small, besideHalt(halt));
  }

  for (const crossing of shows("crossing") ? row.crossings : []) {
    placeName(crossing.name, around(crossingBox(crossing), 1));
  }
  if (shows("point")) {
    // In a crowded throat, the point with the fewest free spots chooses first.
    const junctions = row.sections
      .filter((section) => section.paths.length > 1)
      .map((section) => {
        const candidates = besideJunction(section);
        return {
          name: section.name,
          candidates,
          choice: boxesFor(localName(section.name), small, candidates).filter((box) => space.isFree(box))
            .length,
        };
      });
    for (const { name, candidates } of junctions.sort((a, b) => a.choice - b.choice))
      placeName(name, candidates);
    for (const derailer of row.derailers)
      placeName(derailer.name, around(derailerBox(derailer), -derailer.heading));
  }
  if (shows("minor")) {
    const placeMinor = (name: string, candidates: Candidates) =>
      place(name, "minor", localName(name), small, candidates);
    const named = new Set(labels.map((label) => label.name));
    for (const arrow of row.arrows) placeMinor(arrow.name, around(arrowBox(arrow), arrow.side));
    for (const signal of row.signals) if (isMinor(signal)) placeName(signal.name, besideSignal(signal));
    for (const section of plain) if (!named.has(section.name)) placeMinor(section.name, alongside(section));
  }
  return { scale, labels, space: major };
}
