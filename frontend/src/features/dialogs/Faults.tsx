import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import type { Action } from "./kind";

/** What the instructor can do to the subject of a dialog. */
export function Faults({ faults }: { faults: Action[] }) {
  const desk = useDesk();
  return (
    <section class="faults">
      <h3>{t("Instructor")}</h3>
      {faults.map(([label, instruction]) => (
        <button type="button" key={label} onClick={() => desk.instruct(instruction)}>
          {label}
        </button>
      ))}
    </section>
  );
}
