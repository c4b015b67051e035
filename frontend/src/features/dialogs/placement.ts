/** Where a dialog stands, so that its element's station stays in sight. */

import { type Box, boxBetween, centre, grown, touches } from "@/features/diagram/boxes";
import type { Size } from "@/features/diagram/rows";
import type { Coords } from "@/state/desk";

const GAP = 32;
const MARGIN = 10;

export interface Placement {
  corner: Coords;
  /** If the dialog stands under the station: how far that reaches below the diagram's middle. */
  stationDepth?: number;
}

/**
 * Shapes the dialog, tall or else wide, and finds a place where it leaves its element and station in sight.
 * A station's detail moves up if need be. The overview and a zoomed picture stay where they are.
 */
export function arrange(
  dialog: HTMLElement,
  stage: Element,
  name: string,
  station: string,
  at?: Coords,
): Placement {
  const room = stage.getBoundingClientRect();
  const symbol = `.diagram :is([data-name=${CSS.escape(name)}], [data-train=${CSS.escape(name)}])`;
  const own = boxOf(stage, symbol);
  const parts = `[data-station=${CSS.escape(station)}], .name[data-for^=${CSS.escape(`${station}.`)}]`;
  const whole = boxOf(stage, `${symbol}, .diagram :is(${parts})`);
  const shaped = (shape: "tall" | "wide"): Size => {
    dialog.dataset.shape = shape;
    return dialog.getBoundingClientRect();
  };
  const clearOf = (spared: Box, size: Size) =>
    cornersFor(size, spared, room, at).find((corner) => !covers(spared, corner, size));

  const beside = whole && clearOf(whole, shaped("tall"));
  if (beside) return { corner: beside };
  if (whole && stage.querySelector('.diagram[data-view="station"][data-fitted="true"]')) {
    shaped("wide");
    return { corner: { x: room.left, y: Infinity }, stationDepth: whole.bottom - centre(room)[1] };
  }
  const corner = (whole && clearOf(whole, shaped("wide"))) ?? clearOf(own ?? room, shaped("tall"));
  return { corner: corner ?? { x: room.right, y: room.top } };
}

/** The height that the diagram gives up at its foot. The station is centred, and rises by half of that. */
export function heightDocked({ stationDepth }: Placement, room: Size, dialog: Size): number {
  if (stationDepth === undefined) return 0;
  const needed = dialog.height + 2 * MARGIN;
  return Math.max(0, Math.min(needed, 2 * (stationDepth + needed) - room.height));
}

/** The top left corners worth trying, the best first: by the clicked spot, then on each side of `spared`. */
function cornersFor({ width, height }: Size, spared: Box, room: Box, at?: Coords): Coords[] {
  const { x, y } = at ?? { x: spared.left, y: spared.top };
  const { left, top, right, bottom } = grown(spared, MARGIN);
  return [
    ...(at ? [{ x: x - GAP, y: y + GAP }] : []),
    { x: x - GAP, y: bottom },
    { x: right, y: y - GAP },
    { x: left - width, y: y - GAP },
    { x: x - GAP, y: top - height },
  ].map((corner) => within(room, corner, { width, height }));
}

export function within(room: Box, { x, y }: Coords, { width, height }: Size): Coords {
  return {
    x: Math.max(room.left + MARGIN, Math.min(x, room.right - MARGIN - width)),
    y: Math.max(room.top + MARGIN, Math.min(y, room.bottom - MARGIN - height)),
  };
}

function covers(box: Box, { x, y }: Coords, { width, height }: Size): boolean {
  return touches(box, boxBetween(x, y, x + width, y + height));
}

/** The box around the drawn elements that a selector finds. */
function boxOf(stage: Element, selector: string): Box | undefined {
  const boxes = [...stage.querySelectorAll(selector)].map((each) => each.getBoundingClientRect());
  if (!boxes.length) return undefined;
  return {
    left: Math.min(...boxes.map(({ left }) => left)),
    top: Math.min(...boxes.map(({ top }) => top)),
    right: Math.max(...boxes.map(({ right }) => right)),
    bottom: Math.max(...boxes.map(({ bottom }) => bottom)),
  };
}
