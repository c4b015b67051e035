/** The page's language. The server chooses it and sends its catalogue, so a change reloads the page. */

import { Catalogue, type Phrase, type Translations, type Values } from "./catalogue";

const page: Document | undefined = globalThis.document;
const sent: Translations & { languages: Record<string, string> } = {
  languages: {},
  messages: {},
  plurals: [],
  ...JSON.parse(page?.getElementById("catalogue")?.textContent ?? "{}"),
};

export const LANGUAGES = sent.languages;
export const language = page?.documentElement.lang ?? "en";
/** For dates and numbers. A railway's clock has 24 hours in English too. */
export const locale = language === "en" ? "en-GB" : language;

const catalogue = new Catalogue(sent, locale);

/**
 * One of the console's own texts, which must be written out here in English. If the same English
 * has two meanings, put a context before it: `derailer|on`.
 */
export function t(english: string, values: Values = {}): string {
  return catalogue.text(english, values);
}

/** gettext's `ngettext`, for a count whose English has two forms. */
export function tn(one: string, many: string, count: number): string {
  return catalogue.counted(one, many, count);
}

/** A phrase from the server, or a fixed text or state word, which is its own id. Never a user's text. */
export function translate(text: Phrase | string | null | undefined): string {
  return text ? catalogue.phrase(typeof text === "string" ? { id: text } : text) : "";
}

/** A text field of the API in the page's language, from the `<field>_phrase` beside it. */
export function translated<Field extends string>(
  record: { [Key in Field]?: string | null } | null | undefined,
  field: Field,
): string {
  if (!record) return "";
  const phrase: Phrase | null | undefined = Reflect.get<object, string>(record, `${field}_phrase`);
  return translate((language !== "en" && phrase) || record[field]);
}

/** Gives the figures in a text the language's decimal mark. */
export function decimal(figures: string): string {
  return catalogue.decimal(figures);
}
