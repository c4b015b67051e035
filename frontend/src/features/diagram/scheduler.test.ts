import { expect, test } from "vitest";
import type { Row } from "./rows";
import { type Drawn, nextToRender, type VisibleArea } from "./scheduler";

const rows = Array.from({ length: 200 }, (_, place) => ({
  box: { top: place * 100, bottom: place * 100 + 100 },
}));
const sheet = { rows: rows as Row[], scale: 1 };

/** A window that is four rows high at zoom 1. */
function visible(top: number, zoom = 1, motion: VisibleArea["motion"] = "resting"): VisibleArea {
  return { top, bottom: top + 400 / zoom, zoom, motion };
}

function settled(drawn: Drawn, view: VisibleArea): Drawn {
  const next = nextToRender(sheet, drawn, view);
  return next === drawn ? drawn : settled(next, view);
}

const drawnFor = (drawn: Drawn, zoom: number) =>
  [...drawn].flatMap(([place, own]) => (own === zoom ? [place] : [])).sort((a, b) => a - b);
const atRest = settled(new Map(), visible(50));

test("every row in sight is drawn at once, whatever the motion", () => {
  for (const motion of ["panning", "zooming", "resting"] as const)
    expect(drawnFor(nextToRender(sheet, atRest, visible(5050, 1, motion)), 1)).toEqual([50, 51, 52, 53, 54]);
});

test("rows out of sight follow one in each frame, the nearest first, as far as two windows", () => {
  const first = nextToRender(sheet, new Map(), visible(50));
  expect(drawnFor(nextToRender(sheet, first, visible(50)), 1)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(atRest.size).toBe(13);
});

test("a drag over rows that are ready draws nothing", () => {
  expect(nextToRender(sheet, atRest, visible(650, 1, "panning"))).toBe(atRest);
});

test("zooming stretches rows a little, renews one in each frame beyond that, and all before they are unreadable", () => {
  expect(nextToRender(sheet, atRest, visible(50, 1.2, "zooming"))).toBe(atRest);
  expect(drawnFor(nextToRender(sheet, atRest, visible(50, 1.5, "zooming")), 1.5)).toEqual([0]);
  expect(drawnFor(nextToRender(sheet, atRest, visible(50, 2.5, "zooming")), 2.5)).toEqual([0, 1, 2]);
});

test("at rest no row in sight stays stretched, and zooming in has forgotten none", () => {
  const drawn = settled(atRest, visible(50, 4));
  expect(drawnFor(drawn, 4)).toEqual([0, 1, 2]);
  expect(drawn.size).toBe(atRest.size);
  expect(drawnFor(settled(atRest, visible(50, 1.01)), 1.01)).toEqual(expect.arrayContaining([0, 1, 2, 3, 4]));
});

test("rows that are left far behind are forgotten", () => {
  let drawn = atRest;
  for (let top = 50; top < 19_000; top += 300) {
    drawn = settled(drawn, visible(top));
    expect(drawn.size).toBeLessThanOrEqual(29);
  }
});
