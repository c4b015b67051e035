/** A gettext catalogue, and the filling of its templates. They are Python's format strings. */

/** A message from the server: its English template, and values in the order in which that names them. */
export interface Phrase {
  id: string;
  values?: readonly (string | number | Phrase)[];
}
export type Values = Record<string, string | number | null | undefined>;

export interface Translations {
  /** By English template. A text with a `{count}` has one translation for each plural form. */
  messages: Record<string, string | string[]>;
  /** The plural form of each count below 200. Larger counts go by their last two digits. */
  plurals: number[];
}

const PLACEHOLDER = /\{\{|\}\}|\{(\w+)(?::([^{}]*))?\}/g;
const CONTEXT = /^\w+\|/;

export class Catalogue {
  private readonly messages: Map<string, string | string[]>;
  private readonly plurals: number[];
  private readonly decimalMark: string;

  constructor(
    { messages, plurals }: Translations,
    private readonly locale: string,
  ) {
    this.messages = new Map(Object.entries(messages));
    this.plurals = plurals;
    this.decimalMark = (0.5).toLocaleString(locale).charAt(1);
  }

  text(id: string, values: Values): string {
    return this.fill(this.lookUp(id, values.count) ?? id.replace(CONTEXT, ""), values);
  }

  counted(one: string, many: string, count: number): string {
    const template = this.lookUp(one, count) ?? (count === 1 ? one.replace(CONTEXT, "") : many);
    return this.fill(template, { count: count.toLocaleString(this.locale) });
  }

  /** With no values it is no template, and may be any stored text. */
  phrase({ id, values }: Phrase): string {
    if (!values?.length) return this.lookUp(id) ?? id;
    const names = new Set([...id.matchAll(PLACEHOLDER)].flatMap(([, name]) => name ?? []));
    const texts = values.map((value) => (typeof value === "object" ? this.phrase(value) : value));
    return this.text(id, Object.fromEntries([...names].map((name, place) => [name, texts[place]])));
  }

  decimal(figures: string): string {
    return figures.replace(/(?<=\d)\.(?=\d)/g, this.decimalMark);
  }

  private lookUp(id: string, count?: Values[string]): string | undefined {
    const found = this.messages.get(id);
    if (!Array.isArray(found)) return found;
    const whole = Math.abs(Math.trunc(Number(count)));
    return found[this.plurals[whole < 100 ? whole : 100 + (whole % 100)] ?? found.length - 1];
  }

  /** In one pass, so that a value with braces in it stays as it is. */
  private fill(template: string, values: Values): string {
    return template.replace(PLACEHOLDER, (whole, name?: string, spec = "") => {
      if (name === undefined) return whole.charAt(0);
      return Object.hasOwn(values, name) ? this.format(values[name] ?? "", spec) : whole;
    });
  }

  private format(value: string | number, spec: string): string {
    if (typeof value === "string") {
      if (spec === "lower") return value.charAt(0).toLowerCase() + value.slice(1);
      return spec === "upper" ? value.charAt(0).toUpperCase() + value.slice(1) : value;
    }
    if (spec === ",") return value.toLocaleString(this.locale);
    const [, places] = /^\.(\d)f$/.exec(spec) ?? [];
    if (places) return this.decimal(value.toFixed(Number(places)));
    return this.decimal(String(spec === "g" ? Number(value.toPrecision(6)) : value));
  }
}
