import type { Layout, VerbHelp } from "@/api/schema";
import { pathsFrom, sectionsOf } from "@/features/routes/paths";
import { translate } from "@/language/translate";
import { named, plain } from "@/state/names";
import { type Slot, slotsOf, valuesOf, wordsOf } from "./usage";

const MAX_SUGGESTIONS = 40;
/** The commands whose STATION may be a zone. */
const FOR_ZONES = /^(take|leave|ask|offer|accept|decline|force-take|ars) /;

export interface Suggestion {
  word: string;
  hint: string;
  /** The whole line once it is taken. */
  line: string;
}

export interface Vocabulary {
  verbs: VerbHelp[];
  layout: Layout;
  trains: string[];
}

export function verbOf(line: string, verbs: VerbHelp[]): VerbHelp | undefined {
  const first = line.trim().split(/\s+/)[0]?.toLowerCase();
  return verbs.find(({ verb }) => verb === first);
}

/** Completions for a line's last word: prefix matches first, then substring matches. */
export function complete(line: string, vocabulary: Vocabulary): Suggestion[] {
  const words = line.trimStart().split(/\s+/);
  const typed = plain(words.pop() ?? "");
  const options = words.length
    ? argumentsAfter(words, vocabulary)
    : vocabulary.verbs.map(({ verb, summary }) => ({ word: verb, hint: translate(summary) }));
  const rank = ({ word, place = "" }: { word: string; place?: string }) => {
    if (plain(word).startsWith(typed)) return word.length === typed.length ? 0 : 1;
    return words.length && plain(`${word} ${place}`).includes(typed) ? 2 : Infinity;
  };
  return options
    .filter((option) => rank(option) < Infinity)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_SUGGESTIONS)
    .map((option) => ({ ...option, line: `${[...words, option.word].join(" ")} ` }));
}

function argumentsAfter([first = "", ...given]: string[], { verbs, layout, trains }: Vocabulary) {
  const verb = verbOf(first, verbs);
  if (!verb) return [];
  const start = named(Object.keys(layout.routes), given[0]);
  const kind = verb.verb === "shunt" ? "shunt" : "train";
  const line = layout.lines.find(({ id }) => named([id], given[0]));

  const values = (slot: Slot): string[] => {
    if (slot.text === "END" && start) return [...pathsFrom(layout, start, kind, []).keys()];
    if (slot.text === "X" && start) return detours(layout, start, kind, given[1] ?? "");
    if (slot.text === "STATION" && line) return line.ends;
    const zones = slot.text === "STATION" && FOR_ZONES.test(verb.usage) ? (layout.zones ?? []) : [];
    return [...valuesOf(slot, layout, trains), ...zones.map(({ id }) => id)];
  };
  const names = new Map(layout.stations.map(({ id, name }) => [id, name]));
  return [...new Set(nextSlots(slotsOf(verb.usage), given).flatMap(values))].map((word) => {
    const plan = layout.elements[word];
    const place = names.get(plan?.owner ?? word);
    return {
      word,
      place,
      hint: [translate(plan?.signal_kind), translate(plan?.kind), place].filter(Boolean).join(" "),
    };
  });
}

/** The slots that the next word could fill. */
function nextSlots(slots: Slot[], given: string[]): Slot[] {
  const following = (index: number) => {
    const [here, next] = [slots[index], slots[index + 1]];
    if (next && (!next.option || next.option === here?.option)) return [next];
    const optionsAhead = slots.filter((slot, at) => at > index && slot.option !== slots[at - 1]?.option);
    return here?.repeats ? [here, ...optionsAhead] : optionsAhead;
  };
  return given.reduce((open, word) => {
    const slot = open.find((s) => wordsOf(s).includes(word.toLowerCase())) ?? open[0];
    return slot ? following(slots.indexOf(slot)) : [];
  }, following(-1));
}

/** The sections by which a route could reach its end another way. */
function detours(layout: Layout, start: string, kind: "train" | "shunt", typedEnd: string): string[] {
  const paths = pathsFrom(layout, start, kind, []);
  const end = named(paths.keys(), typedEnd) ?? "";
  const basic = sectionsOf(paths.get(end) ?? []);
  const ahead = new Set(sectionsOf([...(layout.routes[start] ?? []), ...[...paths.values()].flat()]));
  return [...ahead].filter((via) => !basic.includes(via) && pathsFrom(layout, start, kind, [via]).has(end));
}
