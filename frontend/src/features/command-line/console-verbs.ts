/** Commands that the console carries out itself, and never sends to the interlocking. */

import type { VerbHelp } from "@/api/schema";
import { t } from "@/language/translate";
import type { Desk } from "@/state/desk";
import { named } from "@/state/names";

interface ConsoleVerb extends VerbHelp {
  /** False if the word after the verb names nothing. */
  run(desk: Desk, word: string): boolean;
}

export function consoleVerbs({ wired }: Desk): ConsoleVerb[] {
  return VERBS.filter(({ verb }) => verb !== "clock" || wired.size === 0);
}

const VERBS: ConsoleVerb[] = [
  {
    verb: "view",
    usage: "view [STATION]",
    summary: t("Opens a station's detail, or the overview."),
    run(desk, word) {
      const station = desk.layout.stations.find(({ id, name }) => named([id, name], word));
      if (station || !word) desk.showStation(station?.id);
      return Boolean(station || !word);
    },
  },
  {
    verb: "find",
    usage: "find ELEMENT|TRAIN",
    summary: t("Shows an element or a train, and opens its dialog."),
    run(desk, word) {
      const element = named(Object.keys(desk.layout.elements), word);
      if (element) desk.jumpTo(element);
      else if (Object.hasOwn(desk.store.trains.value, word) || desk.store.headOf(word)) desk.showTrain(word);
      else return false;
      return true;
    },
  },
  {
    verb: "clock",
    usage: "clock pause|run|SPEED",
    summary: t("Pauses a simulation's clock, or runs it at so many times real time."),
    run(desk, word) {
      const speed = Number(word.replace(",", "."));
      if (named(["pause", "run"], word)) desk.setClock({ paused: !named(["run"], word) });
      else if (speed > 0) desk.setClock({ speed, paused: false });
      else return false;
      return true;
    },
  },
  {
    verb: "tell",
    usage: "tell USER|all TEXT…",
    summary: t("Sends a recorded message to one desk, or to every desk."),
    run(desk, word) {
      const [, to, text] = /^\s*(\S+)\s+(.+)/.exec(word) ?? [];
      if (to && text) void desk.inbox.send(named(["all"], to) ? null : to, text);
      return Boolean(text);
    },
  },
  {
    verb: "help",
    usage: "help",
    summary: t("Lists the keys and the commands."),
    run(desk) {
      desk.helpOpen.value = true;
      return true;
    },
  },
];
