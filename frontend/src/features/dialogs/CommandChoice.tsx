/** A dialog's list of commands. One is chosen and then confirmed, so that a slip of the mouse sends nothing. */

import { useSignal } from "@preact/signals";
import { useCommandCheck } from "@/features/commands/useCommandCheck";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import type { Action } from "./kind";

// A command may end in something to type: `{Train number}`, or `{Note?}` if it can be left out.
const BLANK = / \{(.+?)(\?)?\}$/;

export function CommandChoice({ actions }: { actions: Action[] }) {
  const desk = useDesk();
  const picked = useSignal("");
  // An action that the element's state has overtaken is no longer chosen.
  const chosen = actions.find(([, command]) => command === picked.value)?.[1] ?? "";
  const [, blank, optional] = BLANK.exec(chosen) ?? [];
  const stem = chosen.replace(BLANK, "");
  const typed = useDraft(`command ${stem}`, "tab");
  const needsText = Boolean(blank && !optional);
  const check = useCommandCheck(stem && !needsText ? stem : null);

  const confirm = async (event: Event) => {
    event.preventDefault();
    if (stem && (await desk.send(blank ? `${stem} ${typed.value.trim()}`.trim() : stem))) typed.value = "";
  };
  const isRegistered = (command: string) =>
    desk.layout.commands.some(({ verb, registered }) => registered && command.startsWith(`${verb} `));

  return (
    <form class="commands" onSubmit={confirm}>
      <fieldset aria-label={t("Commands")}>
        {actions.map(([label, command]) => (
          <label key={command}>
            <input
              type="radio"
              name="command"
              checked={command === chosen}
              onChange={() => (picked.value = command)}
            />
            <span class="grow">{label}</span>
            {isRegistered(command) && <span class="tag">{t("registered")}</span>}
          </label>
        ))}
      </fieldset>
      {blank && (
        <input
          aria-label={blank}
          placeholder={optional ? t("{blank} (optional)", { blank }) : blank}
          required={needsText}
          maxLength={120}
          value={typed.value}
          onInput={(event) => (typed.value = event.currentTarget.value)}
        />
      )}
      <footer>
        <button type="submit" class="primary" disabled={!chosen}>
          {t("Confirm")}
        </button>
        <button type="button" onClick={() => desk.clear()}>
          {t("Cancel")}
        </button>
      </footer>
      {check?.obstacles[0] && <p class="warning">{translated(check.obstacles[0], "message")}</p>}
    </form>
  );
}
