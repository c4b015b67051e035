import { expect, test } from "vitest";
import written from "../../../ctc/common/language/sr/server.json";
import { Phrasebook } from "./phrasebook";
import { Speller } from "./speller";

const entries = Object.entries(written).filter((entry): entry is [string, string] => entry[1] !== null);
const speller = new Speller("sr-Latn");
const book = new Phrasebook(Object.fromEntries(entries), speller);

test("a sentence made from any template is translated by that template, and no other", () => {
  const wrong = entries.flatMap(([english, serbian]) => {
    const fill = (sentence: string, phrase: string) => {
      const names = [...english.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
      const values = names.map((name, place) => [
        name,
        serbian.includes(`{${name}>}`) ? phrase : `A.W${place}`,
      ]);
      return speller.fill(sentence, Object.fromEntries(values));
    };
    const found = book.translate(fill(english, "as planned"));
    return found === fill(serbian, "po planu") ? [] : [[english, found]];
  });
  expect(wrong).toEqual([]);
});

test.each([
  [
    "anna: route A.Au A.Bo1. Refused: A.W1 is locked in the route A.Bu – A.Co2.",
    "anna: route A.Au A.Bo1. Odbijeno: Element A.W1 je zabravljen u putu vožnje A.Bu – A.Co2.",
  ],
  [
    "IC 432 waits 5 min at St. Mary for 711 to clear A-B.",
    "IC 432 čeka 5 min u stanici St. Mary da 711 oslobodi A-B.",
  ],
  [
    "710 is held outside Ash: A.1 is not proved clear.",
    "710 je zadržan ispred stanice Ash: Nije dokazano da je odsek A.1 slobodan.",
  ],
  [
    "Cross 710 and 711 at Ash instead of Dale: 4 min less delay",
    "Ukrsti 710 i 711 u stanici Ash (umesto: Dale): 4 min manje kašnjenja",
  ],
  [
    "Hold 710 at Ash until 07:18; put 711 on track 2 at Ash instead of track 1: 4 min less delay",
    "Zadrži 710 u stanici Ash do 07:18; primi 711 na kolosek 2 u stanici Ash (umesto: kolosek 1): 4 min manje kašnjenja",
  ],
  [
    "A.1 is taken by train 710. A.2 is not proved clear.",
    "A.1 zauzima voz 710. Nije dokazano da je odsek A.2 slobodan.",
  ],
  ["There is no section, point or diamond W9.", "Ne postoji odsek, skretnica ili ukrštaj W9."],
  ["Mon–Fri, 2026-01-05 to 2026-06-26, 3 exceptions", "pon–pet, 2026-01-05 do 2026-06-26, 3 izuzetka"],
  [
    "a.csv:3: the row names no train\na.csv:9: the file is empty",
    "a.csv:3: u redu nije naveden voz\na.csv:9: datoteka je prazna",
  ],
  ["The road's width is 2.5 m; at least 3 m is needed.", "Širina puta je 2,5 m; potrebno je najmanje 3 m."],
])("a sentence put together from several is translated throughout: %s", (english, serbian) => {
  expect(book.translate(english)).toBe(serbian);
});

test.each([
  ["anna to bob: A.W1 is blocked.", "anna za bob: A.W1 is blocked."],
  ["anna left a shift note: Train 710 is on time.", "anna ostavlja belešku o smeni: Train 710 is on time."],
  [
    "A.1 is blocked: clear {element} $& is occupied.",
    "Element A.1 je blokiran: clear {element} $& is occupied.",
  ],
  ["clear has lost detection.", "clear je bez kontrole položaja."],
])("names and users' text stay as they are: %s", (english, serbian) => {
  expect(book.translate(english)).toBe(serbian);
});

test("a sentence that fits no template stays in English", () => {
  for (const text of ["An older release wrote this.", "constructor", "so: ".repeat(400)]) {
    expect(book.translate(text)).toBe(text);
  }
});

test("a count takes its own plural form", () => {
  const counted = [1, 2, 5, 11, 21, 22, "1.001"].map((n) => speller.fill("{n|voz|voza|vozova}", { n }));
  expect(counted).toEqual(["voz", "voza", "vozova", "vozova", "voz", "voza", "voz"]);
});
