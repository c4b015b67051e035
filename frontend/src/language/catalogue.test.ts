import { expect, test } from "vitest";
import { Catalogue } from "./catalogue";

const formOf = (n: number) => {
  if (n % 100 >= 11 && n % 100 <= 14) return 2;
  return [2, 0, 1, 1, 1][n % 10] ?? 2;
};
const messages = {
  "{count} train": ["{count} voz", "{count} voza", "{count} vozova"],
  "{train} has {count} calls": ["{count} poziv: {train}", "{count} poziva: {train}", "{count}: {train}"],
  "{user}: {text}. Refused: {why}": "{user}: {text}. Odbijeno: {why}",
  "{element} is blocked.": "Element {element} je blokiran.",
  "derailer|on": "na šini",
  clear: "slobodan",
};
const serbian = new Catalogue({ messages, plurals: Array.from({ length: 200 }, (_, n) => formOf(n)) }, "sr");
const english = new Catalogue({ messages: {}, plurals: [] }, "en-GB");

test("a phrase inside a phrase is translated, and names and users' text are not", () => {
  const why = { id: "{element} is blocked.", values: ["clear"] };
  expect(
    serbian.phrase({ id: "{user}: {text}. Refused: {why}", values: ["clear", "{why} $& 1.5", why] }),
  ).toBe("clear: {why} $& 1.5. Odbijeno: Element clear je blokiran.");
});

test.each(["A.W1 is blocked.", "An older release wrote {{this}} {x}.", "constructor", "a|b"])(
  "a stored text with no phrase is shown as it is: %s",
  (id) => expect(serbian.phrase({ id })).toBe(id),
);

test("a count chooses the plural form", () => {
  const counted = (catalogue: Catalogue, counts: number[]) =>
    counts.map((count) => catalogue.counted("{count} train", "{count} trains", count)).join(", ");
  expect(counted(serbian, [1, 2, 11, 22, 1001, 1011])).toBe(
    "1 voz, 2 voza, 11 vozova, 22 voza, 1.001 voz, 1.011 vozova",
  );
  expect(counted(english, [0, 1, 21])).toBe("0 trains, 1 train, 21 trains");
  expect(serbian.phrase({ id: "{train} has {count} calls", values: ["710", "21"] })).toBe("21 poziv: 710");
});

test("values are formatted as Python does, with the language's marks", () => {
  const phrase = {
    id: "{{{a:g}}} {b:.1f} {c:,} {a} {d:lower}",
    values: [0.1 + 0.2, 2, 12000, { id: "Hold A" }],
  };
  expect(serbian.phrase(phrase)).toBe("{0,3} 2,0 12.000 0,30000000000000004 hold A");
});

test("a context tells two meanings apart, and is never shown", () => {
  expect([serbian.text("derailer|on", {}), english.text("derailer|on", {})]).toEqual(["na šini", "on"]);
});
