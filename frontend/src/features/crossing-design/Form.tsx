/** The form for a crossing's site. The server lists its inputs. */

import { useEffect, useState } from "preact/hooks";
import type { FormGroup, FormInput, InputProblem } from "@/api/schema";
import { t, translate, translated } from "@/language/translate";
import type { Entered } from "./calculation";

interface Props {
  entered: Entered;
  problems: InputProblem[];
  onChange: (entered: Entered) => void;
}

export function Form({ groups, ...props }: Props & { groups: FormGroup[] }) {
  return (
    <form class="cd-form" aria-label={t("The crossing")} onSubmit={(event) => event.preventDefault()}>
      {groups.map((group, index) => (
        <Group key={group.title} group={group} first={index === 0} {...props} />
      ))}
    </form>
  );
}

function Group({ group, first, entered, problems, onChange }: Props & { group: FormGroup; first: boolean }) {
  const errorOf = (input: FormInput) =>
    translated(
      problems.find((problem) => problem.input === input.name),
      "message",
    );
  const given = group.inputs.filter((input) => entered[input.name]).length;
  const faulty = group.inputs.some(errorOf);
  const [open, setOpen] = useState(first || given > 0);
  useEffect(() => {
    if (faulty) setOpen(true);
  }, [faulty]);
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {translate(group.title)}
        {!open && given > 0 && <small>{t("{given} given", { given })}</small>}
      </summary>
      {group.inputs.map((input) => (
        <Field
          key={input.name}
          input={input}
          text={entered[input.name] ?? ""}
          error={errorOf(input)}
          onChange={(text) => onChange({ ...entered, [input.name]: text })}
        />
      ))}
    </details>
  );
}

interface FieldProps {
  input: FormInput;
  text: string;
  error: string;
  onChange: (text: string) => void;
}

function Field({ input, text, error, onChange }: FieldProps) {
  const id = `cd-${input.name}`;
  const common = { id, name: input.name, "aria-invalid": !!error, "aria-describedby": `${id}-note` };
  const note = error || translated(input, "hint");
  return (
    <div class="cd-field">
      <label for={id}>{translated(input, "label")}</label>
      {input.kind === "number" && (
        <span class="cd-number">
          {/* Text, because a number field would swallow a decimal comma in some locales. */}
          <input
            {...common}
            type="text"
            inputMode="decimal"
            autocomplete="off"
            maxLength={24}
            value={text}
            placeholder={input.default ?? ""}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          <span>{translate(input.unit)}</span>
        </span>
      )}
      {input.kind === "choice" && (
        <select
          {...common}
          value={text.trim().toLowerCase() || (input.default ?? "")}
          onChange={(event) => onChange(event.currentTarget.value)}
        >
          {input.default === null && <option value="">{t("Not given")}</option>}
          {Object.entries(input.choices ?? {}).map(([value, label]) => (
            <option key={value} value={value}>
              {translate(label)}
            </option>
          ))}
        </select>
      )}
      {input.kind === "flag" && (
        <input
          {...common}
          type="checkbox"
          checked={/^(yes|true|1)$/i.test(text)}
          onChange={(event) => onChange(event.currentTarget.checked ? "yes" : "")}
        />
      )}
      <small id={`${id}-note`} class={error && "cd-error"}>
        {note.charAt(0).toUpperCase() + note.slice(1)}
      </small>
    </div>
  );
}
