/**
 * Which rows to draw next. Drawing one takes much of a frame, while sliding or stretching one that is drawn
 * takes almost nothing. So rows are drawn ahead of need, one in each frame, and those in sight first.
 */

import type { Sheet } from "./rows";

/** The zoom that each row was last drawn for, by its place in the sheet. */
export type Drawn = ReadonlyMap<number, number>;

export interface VisibleArea {
  /** The window's edges, on the sheet. */
  top: number;
  bottom: number;
  zoom: number;
  motion: "panning" | "zooming" | "resting";
}

/** How many windows away a missing row is drawn, and one that is drawn for another zoom. */
const REACH = {
  resting: { missing: 2, stretched: 1 },
  panning: { missing: 0.25, stretched: 0.25 },
  zooming: { missing: 0, stretched: 0 },
};
/** In windows at the fitted zoom, so that zooming in forgets nothing. */
const KEPT_WITHIN = 3;
/** What passes unnoticed while the zoom is changing. */
const SLIGHT_STRETCH = 1.25;
/** Beyond this, a row's text cannot be read. */
const MAX_STRETCH = 2;

/** What should be drawn in the next frame: `drawn` itself, if nothing is left to do. */
export function nextToRender(
  sheet: Pick<Sheet, "rows" | "scale">,
  drawn: Drawn,
  visible: VisibleArea,
): Drawn {
  const { top, bottom, zoom, motion } = visible;
  const rows = sheet.rows.map(({ box }, place) => {
    const own = drawn.get(place) ?? 0;
    const away = Math.max(0, box.top - bottom, top - box.bottom) / (bottom - top);
    return { place, away, isMissing: !own, stretch: Math.max(own / zoom, zoom / own) };
  });
  const urgent = rows.filter(({ away, stretch }) => !away && stretch > MAX_STRETCH);
  const wanted = rows
    .filter(({ away, isMissing }) => away <= REACH[motion][isMissing ? "missing" : "stretched"])
    .filter(({ stretch }) => stretch > (motion === "zooming" ? SLIGHT_STRETCH : 1))
    .sort((a, b) => a.away - b.away || b.stretch - a.stretch);
  const due = urgent.length ? urgent : wanted.slice(0, 1);
  if (!due.length) return drawn;

  const kept = KEPT_WITHIN * Math.max(1, zoom / sheet.scale);
  const next = new Map([...drawn].filter(([place]) => (rows[place]?.away ?? Infinity) <= kept));
  for (const { place } of due) next.set(place, zoom);
  return next;
}
