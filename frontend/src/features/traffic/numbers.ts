/** Placement of train numbers along their lines on the graph, without overlap. */

import { textWidth } from "@/features/diagram/text";
import type { Frame } from "./Chart";
import { within } from "./ranges";
import { runsOf, type Trace } from "./traces";

const SIZE = 12;
const LIFT = 9; // px from the line to the middle of the text
const APART = 300; // px between two numbers of one train
const SHORTEST_STOP = 30; // px, for a number to stand on
const CELL = 10;

interface Coords {
  x: number;
  y: number;
}

export interface Label extends Coords {
  angle: number;
}

/** The labels of each train. Those that come first have the first choice of position. */
export function placeNumbers(
  trains: { words: string; trace: Trace }[],
  frame: Frame,
  taken: (Label & { reach: number })[],
): Label[][] {
  const occupied = new Cells();
  const isFree = (spot: Coords) =>
    within(spot.x, frame.across) && within(spot.y, frame.down) && !occupied.has(spot);
  for (const { reach, ...label } of taken) for (const spot of spotsOf(label, reach)) occupied.add(spot);
  return trains.map(({ words, trace }) => {
    const reach = textWidth(words, SIZE) / 2;
    const labels: Label[] = [];
    for (const label of candidates(trace, frame)) {
      if (!isFree(label) || labels.some(({ x, y }) => Math.hypot(x - label.x, y - label.y) < APART)) continue;
      const spots = spotsOf(label, reach);
      if (!spots.every(isFree)) continue;
      labels.push(label);
      for (const spot of spots) occupied.add(spot);
    }
    return labels;
  });
}

/** The longest runs first; then other places on them, for when their middles are taken or out of sight. */
function candidates(trace: Trace, { x, y }: Frame): Label[] {
  const runs = runsOf(trace)
    .filter(([from, to]) => from.at !== to.at || x(to.time) - x(from.time) > SHORTEST_STOP)
    .sort(([a, b], [c, d]) => Math.abs(d.at - c.at) - Math.abs(b.at - a.at));
  return [0.5, 0.25, 0.75].flatMap((share) =>
    runs.map(([from, to]) => {
      const [across, down] = [x(to.time) - x(from.time), y(to.at) - y(from.at)];
      const angle = Math.atan2(down, across);
      return {
        x: x(from.time) + across * share + LIFT * Math.sin(angle),
        y: y(from.at) + down * share - LIFT * Math.cos(angle),
        angle,
      };
    }),
  );
}

function spotsOf({ x, y, angle }: Label, reach: number): Coords[] {
  const count = Math.ceil(reach / CELL);
  return Array.from({ length: 2 * count + 1 }, (_, index) => {
    const along = (reach * (index - count)) / count;
    return { x: x + along * Math.cos(angle), y: y + along * Math.sin(angle) };
  });
}

/** A grid of the cells that have text in them or next to them. */
class Cells {
  private readonly taken = new Set<number>();

  add({ x, y }: Coords): void {
    for (const dx of [-CELL, 0, CELL])
      for (const dy of [-CELL, 0, CELL]) this.taken.add(cellAt(x + dx, y + dy));
  }

  has({ x, y }: Coords): boolean {
    return this.taken.has(cellAt(x, y));
  }
}

function cellAt(x: number, y: number): number {
  return Math.floor(x / CELL) * 4096 + Math.floor(y / CELL);
}
