/** The command line. Tab completes, and the arrows go through suggestions or, on an empty line, history. */

import { useSignal } from "@preact/signals";
import { useMemo } from "preact/hooks";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { draftOf, useDraft } from "@/state/drafts";
import { complete, type Suggestion, verbOf } from "./completion";
import { consoleVerbs } from "./console-verbs";
import "./command-line.css";

export const COMMAND_LINE_ID = "command-line";
const HISTORY_KEPT = 50;

export function CommandLine() {
  const desk = useDesk();
  const { layout } = desk;
  const line = useDraft("command line", "tab");
  const commandHistory = draftOf<string[]>(desk.session.user, layout.id, "command history", []);
  const suggesting = useSignal(false);
  const active = useSignal(-1);
  const recalled = useSignal(-1);

  const instructions = desk.mayInstruct ? layout.instructions : [];
  const verbs = [...(desk.mayCommand ? layout.commands : []), ...consoleVerbs(desk), ...instructions];
  const typed = suggesting.value ? line.value : "";
  const suggestions = useMemo(
    () => (typed ? complete(typed, { verbs, layout, trains: Object.keys(desk.store.trains.peek()) }) : []),
    [typed, desk],
  );

  const show = (text: string, suggest: boolean) => {
    line.value = text;
    suggesting.value = suggest;
    active.value = -1;
  };

  const run = () => {
    const text = line.value.trim().replace(/\s+/g, " ");
    if (!text) return;
    commandHistory.value = [text, ...commandHistory.value.filter((old) => old !== text)].slice(
      0,
      HISTORY_KEPT,
    );
    recalled.value = -1;
    show("", false);
    desk.clear();
    const verb = verbOf(text, verbs);
    const own = consoleVerbs(desk).find((candidate) => candidate === verb);
    if (own) {
      const word = text.slice(own.verb.length + 1);
      if (!own.run(desk, word))
        desk.sender.fail(text, t("Nothing here fits that. Write it as: {usage}", { usage: own.usage }));
    } else if (verb && instructions.includes(verb)) desk.instruct(text);
    else void desk.send(text);
  };

  const move = (step: number) => {
    if (suggestions.length) {
      active.value = Math.max(-1, Math.min(suggestions.length - 1, active.value + step));
    } else {
      recalled.value = Math.max(-1, Math.min(commandHistory.value.length - 1, recalled.value - step));
      show(commandHistory.value[recalled.value] ?? "", false);
    }
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const highlighted = suggestions[active.value];
    const offered = highlighted ?? suggestions[0];
    if (event.key === "Tab" && !event.shiftKey && offered) show(offered.line, true);
    else if (event.key === "Enter" && highlighted) show(highlighted.line, true);
    else if (event.key === "Enter") run();
    else if (event.key === "ArrowDown") move(1);
    else if (event.key === "ArrowUp") move(-1);
    else if (event.key === "Escape" && line.value) show("", false);
    else return;
    event.preventDefault();
  };

  const verb = verbOf(line.value, verbs);
  return (
    <div class="command-line">
      <Suggestions suggestions={suggestions} active={active.value} onTake={(text) => show(text, true)} />
      <input
        id={COMMAND_LINE_ID}
        role="combobox"
        aria-label={t("Command")}
        aria-autocomplete="list"
        aria-controls="suggestions"
        aria-expanded={suggestions.length > 0}
        aria-activedescendant={active.value < 0 ? undefined : `suggestion-${active.value}`}
        placeholder={t("Type a command, or ? for help")}
        autocomplete="off"
        spellcheck={false}
        maxLength={500}
        value={line.value}
        onInput={(event) => show(event.currentTarget.value, true)}
        onBlur={() => (suggesting.value = false)}
        onKeyDown={onKeyDown}
      />
      {verb && <code class="usage dim">{verb.usage}</code>}
    </div>
  );
}

function Suggestions(props: { suggestions: Suggestion[]; active: number; onTake: (line: string) => void }) {
  const { suggestions, active, onTake } = props;
  return (
    <div
      id="suggestions"
      class="card"
      role="listbox"
      aria-label={t("Suggestions")}
      hidden={!suggestions.length}
    >
      {suggestions.map(({ word, hint, line }, index) => (
        <div
          key={word}
          id={`suggestion-${index}`}
          role="option"
          tabIndex={-1}
          aria-selected={index === active}
          ref={(option) => (index === active ? void option?.scrollIntoView({ block: "nearest" }) : undefined)}
          onMouseDown={(event) => {
            event.preventDefault(); // the line keeps the focus
            onTake(line);
          }}
        >
          <code>{word}</code>
          <span class="dim">{hint}</span>
        </div>
      ))}
    </div>
  );
}
