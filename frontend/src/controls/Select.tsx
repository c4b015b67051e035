import type { ComponentChildren } from "preact";
import { t } from "@/language/translate";

interface SelectProps {
  label: string;
  value?: string;
  onChange: (value: string) => void;
  children: [value: string, text: ComponentChildren][];
}

/** A labelled drop-down list, which is disabled while it has no options. */
export function Select({ label, value, onChange, children }: SelectProps) {
  return (
    <label>
      <span class="dim">{label}</span>
      <select
        aria-label={label}
        value={value}
        disabled={!children.length}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {!children.length && <option>{t("None")}</option>}
        {children.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
