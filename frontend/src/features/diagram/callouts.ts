/** Placement of train tags and notes near their elements. They hide lesser labels. */

import { type Box, boxAround, boxBetween, centre, grown, SpatialIndex, touches } from "./boxes";
import { arrowBox, crossingBox, derailerBox, PLATFORM, signalBox } from "./footprints";
import { berthOf, type Coords, type Path } from "./geometry";
import type { Label, LabelLayout } from "./labels";
import type { Note, TextSpan } from "./notes";
import type { Row } from "./rows";
import { LINE_HEIGHT, textSize, textWidth } from "./text";

export interface Callout extends Note {
  size: number;
  box: Box;
  /** The leader line to its element, unless it lies right there. */
  pointer?: Path;
}

const ORDER: Note["kind"][] = ["train", "trouble", "station", "status"];

/** The place of each element of a row that can carry a note. A level section's has no height. */
export function anchorsOf(row: Row): Map<string, Box> {
  const sections = row.sections.map((section): [string, Box] => {
    const { left, right, y } = berthOf(section);
    return [section.name, boxBetween(left, y, right, y)];
  });
  return new Map([
    ...sections,
    ...row.signals.map((signal) => [signal.name, signalBox(signal)] as const),
    ...row.derailers.map((derailer) => [derailer.name, derailerBox(derailer)] as const),
    ...row.arrows.map((arrow) => [arrow.name, arrowBox(arrow)] as const),
    ...row.crossings.map((crossing) => [crossing.name, crossingBox(crossing)] as const),
    ...row.stations.map(({ name, box }) => [name, box] as const),
  ]);
}

export function placeCallouts(
  notes: Note[],
  anchors: ReadonlyMap<string, Box>,
  labelLayout: LabelLayout,
): Callout[] {
  const space = new SpatialIndex(labelLayout.space.bounds, labelLayout.space);
  const size = textSize(labelLayout.scale);
  const height = size * (LINE_HEIGHT + 0.08);

  function find(note: Note, words: TextSpan[]): Callout | undefined {
    const width =
      textWidth(words.map((word) => word.text + (word.deadline ? " 000 s" : "")).join(" "), size) +
      size * (note.heading ? 1 : 0.7);
    const at = (x: number, y: number) => boxAround(x, y, width, height);
    const anchor = anchors.get(note.element);
    if (!anchor) return undefined;
    const [x, y] = centre(anchor);

    if (note.kind === "station") {
      const name = labelLayout.labels.find(
        (label) => label.kind === "station" && label.name === note.element,
      )?.box;
      if (!name) return undefined;
      const level = centre(name)[1];
      const candidates = [
        at(name.right + 4 + width / 2, level),
        at(name.left - 4 - width / 2, level),
        at(x, name.top - height / 2 - 1),
      ];
      const box = candidates.find((spot) => space.isFree(spot));
      return box && { ...note, words, size, box };
    }
    // A tag lies on its track, as in a train describer's berth, if the track still shows at both ends.
    const play = (anchor.right - anchor.left - width) / 2 - 4;
    if (note.train && play >= 0) {
      const shifts = [0, 0.4, 0.7, -0.4, -0.7].map((share) => share * play * (note.heading || 1));
      const berths = shifts
        .map((by) => at(x + by, y))
        .filter((spot) => space.isFree(spot, note.element, PLATFORM));
      const box =
        berths.find((spot) => !labelLayout.labels.some((label) => covers(spot, label))) ?? berths[0];
      if (box) return { ...note, words, size, box };
    }
    const box = spotsNear(anchor, width, height)
      .map((spot) => at(...spot))
      .find((spot) => space.isFree(grown(spot, 1)));
    if (!box) return undefined;
    const end = nearestIn(anchor, centre(box));
    return { ...note, words, size, box, pointer: [nearestIn(box, end), end] };
  }

  return notes
    .toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind))
    .flatMap((note) => {
      const callout =
        find(note, note.words) ??
        find(
          note,
          note.words.filter((word) => !word.optional),
        );
      if (callout) space.take(grown(callout.box, 1));
      return callout ?? [];
    });
}

export function covers(box: Box, label: Label): boolean {
  return touches(grown(box, 1), label.box);
}

/** The spot of a box that is nearest to another, short of its corners. */
function nearestIn({ left, top, right, bottom }: Box, [x, y]: Coords): Coords {
  const inset = Math.min(7, (right - left) / 2);
  return [Math.max(left + inset, Math.min(right - inset, x)), Math.max(top, Math.min(bottom, y))];
}

/** Centres above and below an anchor, the nearest first. */
function spotsNear(anchor: Box, width: number, height: number): Coords[] {
  const [x] = centre(anchor);
  const candidates: { spot: Coords; cost: number }[] = [];
  for (let away = 1.5; away < 110; away += 3.5) {
    for (const along of [0, -0.2, 0.2, -0.4, 0.4, -0.6, 0.6, -0.9, 0.9, -1.3, 1.3]) {
      const cost = away + Math.abs(along) * width * (Math.abs(along) > 0.5 ? 0.8 : 0.4);
      candidates.push({ spot: [x + along * width, anchor.bottom + away + height / 2], cost });
      candidates.push({ spot: [x + along * width, anchor.top - away - height / 2], cost: cost + 1 });
    }
  }
  return candidates.sort((a, b) => a.cost - b.cost).map(({ spot }) => spot);
}
