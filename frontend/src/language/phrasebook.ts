/**
 * Translates a finished English sentence by finding the template that it was made from. So the logic and
 * the journal know one language only, and an entry of any age reads in every language.
 *
 * The translation says what each hole holds: `{0}` a name or a figure, `{0>}` a phrase that is translated
 * in turn, `{0?}` either, and `{0*}` any text, such as a user's.
 */

import type { Catalogue, Speller } from "./speller";

const MOST_REMEMBERED = 5000;
const MOST_JOINTS = 24;
const MOST_WORDS_IN_A_NAME = 6;

/** Where the server joins phrases. The full stop of "St. Mary" is no such place. */
const BREAK = /[:;,] |(?<!\b[A-Z][a-z]?\.)(?<=\.) /;
const JOINTS = new RegExp(`${BREAK.source}|–`, "g");

interface Template {
  /** What stands before, between and after the holes. */
  fixed: string[];
  holes: { name: string; kind: string }[];
  translation: string;
}

export class Phrasebook {
  private readonly phrases: Map<string, string>;
  private readonly templates: Template[];
  /** Such as " instead of ": a text with one in it is a phrase, however short. */
  private readonly links: string[];
  private readonly persisted = new Map<string, string | undefined>();

  constructor(
    catalogue: Catalogue,
    private readonly speller: Speller,
  ) {
    const entries = Object.entries(catalogue);
    this.phrases = new Map(entries.filter(([english]) => !english.includes("{")));
    // The template that explains most of a sentence is tried first.
    this.templates = entries
      .filter(([english]) => !this.phrases.has(english))
      .map(([english, translation]) => templateOf(english, translation))
      .sort((a, b) => b.fixed.join("").length - a.fixed.join("").length);
    this.links = this.templates.flatMap(({ fixed }) => fixed.filter((words) => /^ \w.{3,}\w $/.test(words)));
  }

  /** What fits no template stays in English. */
  translate(text: string): string {
    if (this.persisted.size > MOST_REMEMBERED) this.persisted.clear();
    return text.replace(/.+/g, (line) => this.inPieces(line));
  }

  private inPieces(text: string): string {
    const whole = this.whole(text);
    if (whole !== undefined) return whole;
    const joints = [...text.matchAll(JOINTS)];
    if (joints.length > MOST_JOINTS) return text;
    const joint = joints.findLast(({ index }) => this.whole(text.slice(0, index))) ?? joints[0];
    if (!joint) return text;
    const [head, rest] = [text.slice(0, joint.index), text.slice(joint.index + joint[0].length)];
    return (this.whole(head) ?? head) + (this.whole(joint[0] + rest) ?? joint[0] + this.inPieces(rest));
  }

  /** A phrase may have gained a full stop, or lost its capital, on being put into a sentence. */
  private whole(text: string): string | undefined {
    if (!this.persisted.has(text)) {
      const capital = text.charAt(0).toUpperCase() + text.slice(1);
      this.persisted.set(
        text,
        this.match(text) ??
          (text.endsWith(".") ? this.whole(text.slice(0, -1))?.concat(".") : undefined) ??
          (text.includes(" ")
            ? this.match(capital)?.replace(/^./, (first) => first.toLowerCase())
            : undefined),
      );
    }
    return this.persisted.get(text);
  }

  private match(text: string): string | undefined {
    const phrase = this.phrases.get(text);
    if (phrase !== undefined) return phrase;
    for (const template of this.templates) {
      const [start = ""] = template.fixed;
      if (!text.startsWith(start) || !template.fixed.every((words) => text.includes(words))) continue;
      const values = this.values(template, 0, text.slice(start.length));
      if (values) return this.speller.fill(template.translation, values);
    }
    return this.list(text);
  }

  private list(text: string): string | undefined {
    const [, first, joint = "", rest] = /^(.+?)(, and|,) (.+)$/.exec(text) ?? [];
    const head = first && this.whole(first);
    const tail = head && rest && this.whole(rest);
    return tail ? `${head}${this.phrases.get(joint) ?? joint} ${tail}` : undefined;
  }

  /** Reads the holes from `place` on, trying each spot at which this one could end. */
  private values(template: Template, place: number, text: string): Record<string, string> | undefined {
    const [hole, after = ""] = [template.holes[place], template.fixed[place + 1]];
    if (!hole) return text ? undefined : {};
    for (let step = 0; step <= text.length; step++) {
      // A phrase takes as much as it can, and a name as little.
      const end = hole.kind === ">" && after === " " ? text.length - step : step;
      const remainder = text.slice(end + after.length);
      if (!text.startsWith(after, end) || (remainder && place === template.holes.length - 1)) continue;
      const value = this.value(hole.kind, text.slice(0, end));
      const rest = value !== undefined && this.values(template, place + 1, remainder);
      if (rest) return { ...rest, [hole.name]: value };
    }
    return undefined;
  }

  private value(kind: string, text: string): string | undefined {
    if (kind === "*") return text;
    if (kind === ">")
      return text && this.whole(text.trimStart())?.replace(/^/, text.startsWith(" ") ? " " : "");
    const phrase = kind === "?" ? this.whole(text) : undefined;
    if (phrase) return phrase;
    if (/^\d+\.\d+$/.test(text)) return this.speller.decimal(text);
    return this.isName(text) ? text : undefined;
  }

  private isName(text: string): boolean {
    if (!/^\S/.test(text) || text.endsWith(".") || BREAK.test(text)) return false;
    const words = text.split(" ").length;
    return (
      words === 1 || (words <= MOST_WORDS_IN_A_NAME && !this.links.some((link) => `${text} `.includes(link)))
    );
  }
}

function templateOf(english: string, translation: string): Template {
  const holes = [...english.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => ({
    name,
    kind: [">", "?", "*"].find((kind) => translation.includes(`{${name}${kind}}`)) ?? "",
  }));
  return { fixed: english.split(/\{\w+\}/), holes, translation };
}
