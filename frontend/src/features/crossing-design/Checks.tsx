/** The rules that a crossing's design passes or fails, and those that do not apply. */

import type { DesignCheck } from "@/api/schema";
import { t, translate, translated } from "@/language/translate";

const MARKS = {
  fail: { sign: "✕", label: t("Failed") },
  pass: { sign: "✓", label: t("Passed") },
  "not-applicable": { sign: "–", label: t("Not applicable") },
};

export function Checks({ checks }: { checks: DesignCheck[] }) {
  const having = (status: DesignCheck["status"]) => checks.filter((check) => check.status === status);
  const unjudged = having("not-applicable");
  return (
    <>
      <List checks={[...having("fail"), ...having("pass")]} />
      {unjudged.length > 0 && (
        <details>
          <summary>
            <strong>{t("Not applicable, or not given:")}</strong>{" "}
            {unjudged.map((check) => translate(check.title).toLowerCase()).join(", ")}.
          </summary>
          <List checks={unjudged} />
        </details>
      )}
    </>
  );
}

function List({ checks }: { checks: DesignCheck[] }) {
  return (
    <ul>
      {checks.map(({ id, rule, title, status, ...check }) => (
        <li key={id} data-check={id} data-status={status}>
          <span class="cd-mark" role="img" aria-label={MARKS[status].label}>
            {MARKS[status].sign}
          </span>
          <p>
            <strong>{translate(title)}</strong> <small>{rule}</small>{" "}
            <span>{translated(check, "message")}</span>
          </p>
        </li>
      ))}
    </ul>
  );
}
