import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import type { Action } from "./kind";

/** The instructor's fault injection buttons for a dialog's element or train. */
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
