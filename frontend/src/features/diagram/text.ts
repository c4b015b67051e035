/** Text metrics, estimated generously so that labels can be placed without the DOM. */

/** No text is ever smaller than this on the screen, in pixels. */
export const MIN_TEXT = 11;
export const LINE_HEIGHT = 1.24;

const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ijlI .,:;'|!·]/, 0.32],
  [/[ftr()/]/, 0.43],
  [/[mwMW@%ЖШЩЮФМЫЉЊжшщюфмыљњÆŒæœ]/, 1.05],
  [/[\d+?-]/, 0.66],
  [/[a-zà-ž]/, 0.63],
  [/[A-ZÀ-Þа-џ]/, 0.76],
  [/[\u0020-\u052f]/, 0.8],
];

export function textWidth(text: string, size: number): number {
  let width = 0;
  for (const letter of text) width += WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 1.25;
  return width * size;
}

/** Small text's size in the diagram's units. On the screen it grows more slowly than the tracks. */
export function textSize(scale: number): number {
  return Math.max(MIN_TEXT, Math.min(15, MIN_TEXT * scale ** 0.3)) / scale;
}

export function shortened(text: string, most: number): string {
  const letters = [...text];
  return letters.length > most
    ? `${letters
        .slice(0, most - 1)
        .join("")
        .trimEnd()}…`
    : text;
}

/** An element's name without its station or line. */
export function localName(name: string): string {
  return name.slice(name.indexOf(".") + 1);
}

export function ownerOf(name: string): string {
  return name.slice(0, name.indexOf("."));
}
