import { CloseButton } from "@/controls/buttons";
import { t, translate } from "@/language/translate";
import { useDesk } from "@/state/desk";

/** The brief of the exercise that was started last, on every console, until its user puts it away. */
export function Brief() {
  const desk = useDesk();
  const { store, layout, briefRead } = desk;
  const started = store.events.value.find(
    ({ kind, accepted, command }) =>
      kind === "instruction" && accepted && /^(end-)?exercise\b/i.test(command ?? ""),
  );
  const exercise = layout.exercises.find(
    ({ name }) => name === started?.command?.split(" ")[1]?.toLowerCase(),
  );
  if (!started || !exercise || briefRead.value === started.seq) return null;
  return (
    <section class="brief" aria-label={t("Exercise")}>
      <header>
        <h2 class="grow">{t("Exercise: {title}", { title: translate(exercise.title) })}</h2>
        <CloseButton label={t("Put the brief away")} onClick={() => (briefRead.value = started.seq)} />
      </header>
      <p>{translate(exercise.brief)}</p>
      {desk.mayInstruct && (
        <button type="button" onClick={() => desk.instruct("end-exercise")}>
          {t("End the exercise")}
        </button>
      )}
    </section>
  );
}
