/** Formatting of numbers and formulas. */

import { decimal } from "@/language/translate";

export function figure(value: number, places = 1): string {
  return decimal(String(Number(value.toFixed(places))));
}

const SYMBOL = /\b([DLSTVt](?:pr|op|min|max|dv|ps|s2|\d+|[bcdkprsuvxz]))\b/;

/** Sets the `pr` of `Tpr` as a subscript, and so on. */
export function Formula({ text }: { text: string }) {
  const parts = text.split(SYMBOL).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : (
      <>
        {part[0]}
        <sub>{part.slice(1)}</sub>
      </>
    ),
  );
  return <span>{parts}</span>;
}
