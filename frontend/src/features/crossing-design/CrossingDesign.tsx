/** The crossing design page: the site's form, beside the calculation sheet that follows from it. */

import { PageBar } from "@/controls/PageBar";
import { ErrorMessage, Loading } from "@/controls/status";
import { t, translated } from "@/language/translate";
import { EXAMPLE, useCalculation, useEntered } from "./calculation";
import { Form } from "./Form";
import { Sheet } from "./Sheet";
import "./page.css";
import "./drawings.css";
import "./print.css";

export function CrossingDesign() {
  const [entered, enter] = useEntered();
  const { groups, design, problems, failure, retry } = useCalculation(entered);
  const inputs = groups.flatMap((group) => group.inputs);
  const labelOf = (name: string) =>
    translated(
      inputs.find((input) => input.name === name),
      "label",
    ) || name;
  const error =
    failure ?? problems.map((each) => `${labelOf(each.input)} ${translated(each, "message")}.`).join(" ");
  return (
    <section class="page-frame" aria-label={t("Crossing design")}>
      <PageBar title={t("Crossing design")}>
        <span class="grow" />
        <button type="button" onClick={() => enter(EXAMPLE)}>
          {t("Reset")}
        </button>
        <button type="button" disabled={!design || !!error} onClick={() => print()}>
          {t("Print")}
        </button>
      </PageBar>
      <div class="cd-page">
        <div class="cd-side">
          <Form groups={groups} entered={entered} problems={problems} onChange={enter} />
        </div>
        <div class="cd-main">
          {error && (
            <ErrorMessage
              message={[
                t("Not calculated."),
                error,
                design ? t("The sheet shows the last valid inputs.") : "",
              ].join(" ")}
              onRetry={failure ? retry : undefined}
            />
          )}
          {design && <Sheet design={design} stale={!!error} />}
          {!design && !error && <Loading />}
        </div>
      </div>
    </section>
  );
}
