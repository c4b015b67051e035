/** The candidate positions for each kind of label. */

import type { Lineside, Marker, SectionShape, SignalShape } from "@/api/schema";
import { type Box, boxAround, centre } from "./boxes";
import { exitBox, haltBox, signalBox } from "./footprints";
import { berthOf, type Coords } from "./geometry";
import type { Row } from "./rows";
import { LINE_HEIGHT, textWidth } from "./text";

/** The centres that a label of some size may take, the best first. */
export type Candidates = (width: number, height: number) => Coords[];

export function boxesFor(text: string, size: number, candidates: Candidates): Box[] {
  const [width, height] = [textWidth(text, size), size * LINE_HEIGHT];
  return candidates(width, height).map(([x, y]) => boxAround(x, y, width, height));
}

export function alongside(section: SectionShape): Candidates {
  const { left, right, y } = berthOf(section);
  return (_, height) =>
    [-1, 1].flatMap((side) =>
      [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9].map(
        (share): Coords => [left + (right - left) * share, y + side * (height / 2 + 3.6)],
      ),
    );
}

export function besideSignal(signal: SignalShape): Candidates {
  const box = signalBox(signal);
  const [x, y] = centre(box);
  return (width, height) => [
    [x - signal.heading * ((box.right - box.left + width) / 2 + 2.5), y],
    ...[0, -6, 6].map((along): Coords => [x + along, y + signal.heading * (8.5 + height / 2)]),
  ];
}

/** A point's name stands opposite its reverse leg. */
export function besideJunction({ paths }: SectionShape): Candidates {
  const [x, y] = paths[0]?.[0] ?? [0, 0];
  const side = (paths[2]?.[1]?.[1] ?? y) > y ? -1 : 1;
  return (width, height) => [
    ...[side, -side].flatMap((way) =>
      [0, -0.25, 0.25, -0.5, 0.5, -0.8, 0.8].map(
        (along): Coords => [x + along * width, y + way * (height / 2 + 4)],
      ),
    ),
    // On a ladder, slants run off above and below.
    ...[0, side, -side].flatMap((way) =>
      [-1, 1].map((along): Coords => [x + along * (width / 2 + height / 2 + 6), y + way * (height / 2 + 4)]),
    ),
  ];
}

/** Above or below a symbol, on the given side if there is room. */
export function around(box: Box, side: number): Candidates {
  const [x, y] = centre(box);
  return (_, height) =>
    [side, -side].map((way) => [x, y + way * ((box.bottom - box.top + height) / 2 + 0.5)]);
}

/** Beyond the stub; or else above or below it, on a side where no other exit is. */
export function besideExit(exit: Marker, row: Row): Candidates {
  const stub = exitBox(exit);
  const far = exit.heading > 0 ? stub.right : stub.left;
  const isOuter = (side: number) =>
    !row.exits.some((other) => Math.abs(other.x - exit.x) < 60 && (other.y - exit.y) * side > 0);
  return (width, height) => {
    const margin = width / 2 + 4;
    const x = Math.max(margin, Math.min(row.box.right - margin, exit.x + (exit.heading * width) / 2));
    const beside = [7, 21].flatMap((by) =>
      [-1, 1].filter(isOuter).map((side): Coords => [x, exit.y + side * (by + height / 2)]),
    );
    return [[far + exit.heading * margin, exit.y], ...beside, [x, exit.y - 5 - height / 2]];
  };
}

/** By the platform, beyond the signals on its side, or across the track. */
export function besideHalt(halt: Lineside): Candidates {
  const [x, y] = centre(haltBox(halt));
  return (_, height) => [4, 14, -30].map((by) => [x, y + halt.side * (by + (Math.sign(by) * height) / 2)]);
}
