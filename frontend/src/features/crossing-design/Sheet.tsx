/** The calculation sheet: the main figures, drawings, working and checks, for the screen and for print. */

import type { ComponentChildren } from "preact";
import type { Calculation } from "@/api/schema";
import { decimal, t, translate, translated } from "@/language/translate";
import { Approach } from "./Approach";
import { Checks } from "./Checks";
import { Formula, figure } from "./notation";
import { Plan } from "./Plan";
import { SightChart } from "./SightChart";
import { TimeChart } from "./TimeChart";

export function Sheet({ design, stale }: { design: Calculation; stale: boolean }) {
  const passive = design.site.protection === "signs";
  const method = translate(design.method_names[design.method]);
  return (
    <article class="cd-sheet" data-stale={stale}>
      <header class="cd-title">
        <h1>{t("Level crossing calculation")}</h1>
        <dl>
          {design.given_phrase.map(([label, value]) => (
            <div key={translate(label)}>
              <dt>{translate(label)}</dt>
              <dd>{translate(value)}</dd>
            </div>
          ))}
        </dl>
      </header>
      <Figures design={design} />
      <Card area="plan" title={t("The crossing")} note={t("to scale")}>
        <Plan design={design} />
      </Card>
      {passive ? (
        <Card area="chart" title={t("Sight for each road speed")} note={t("metres along the line")}>
          <SightChart design={design} />
        </Card>
      ) : (
        <Card area="chart" title={t("From strike-in to arrival")} note={t("seconds")}>
          <TimeChart design={design} />
        </Card>
      )}
      <Card area="approach" title={t("The approach")} note={t("to scale along the line, enlarged across it")}>
        <Approach design={design} />
      </Card>
      <Card area="working" title={t("Working")} note={method}>
        <Working design={design} />
      </Card>
      <Card area="methods" title={t("The two methods")}>
        <Comparison design={design} />
      </Card>
      <Card area="checks" title={t("Checks")}>
        <Checks checks={design.checks} />
      </Card>
      <footer>
        <p>
          <Formula text={translate(design.symbols)} />
        </p>
        <p>
          {"Open CTC"}. {translate(design.disclaimer)}
        </p>
      </footer>
    </article>
  );
}

function Card(props: { area: string; title: string; note?: string; children: ComponentChildren }) {
  return (
    <section class={`cd-card cd-${props.area}`} aria-label={props.title}>
      <h2>
        {props.title} <small>{props.note}</small>
      </h2>
      {props.children}
    </section>
  );
}

function Figures({ design }: { design: Calculation }) {
  const failed = design.checks.filter((check) => check.status === "fail").length;
  return (
    <dl class="cd-figures">
      {design.headlines.slice(0, 4).map(({ title, symbol, unit, figures }) => (
        <div key={symbol}>
          <dt>
            {translate(title)} <Formula text={symbol} />
          </dt>
          <dd data-symbol={symbol}>
            {decimal(figures[design.method] ?? "")} <small>{unit}</small>
          </dd>
        </div>
      ))}
      <div data-failed={failed > 0}>
        <dt>{t("Checks")}</dt>
        <dd>
          <button
            type="button"
            onClick={() => document.querySelector(".cd-checks")?.scrollIntoView({ block: "nearest" })}
          >
            {failed || t("checks|None")} <small>{t("check|failed")}</small>
          </button>
        </dd>
      </div>
    </dl>
  );
}

function Working({ design }: { design: Calculation }) {
  return (
    <ol>
      {design.steps.map((step) => (
        <li key={step.symbol}>
          <h3>
            {translated(step, "title")} <small>{step.rule}</small>
          </h3>
          <p class="cd-equation">
            <Formula text={step.symbol} />
            <Formula text={`= ${decimal(translated(step, "formula"))}`} />
            <span>
              {step.numbers && `= ${decimal(step.numbers)} `}
              <strong>
                = {figure(step.value, 2)} {step.unit}
              </strong>
            </span>
          </p>
          {step.note && (
            <small>
              <Formula text={translated(step, "note")} />
            </small>
          )}
        </li>
      ))}
    </ol>
  );
}

function Comparison({ design }: { design: Calculation }) {
  const methods = Object.keys(design.methods);
  const { annex, manual } = design.methods;
  const gap = Math.ceil(manual?.strike_in ?? 0) - Math.ceil(annex?.strike_in ?? 0);
  return (
    <>
      <table>
        <thead>
          <tr>
            <td />
            {methods.map((method) => (
              <th key={method} scope="col" data-chosen={method === design.method}>
                {translate(design.method_names[method])}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {design.headlines.map(({ title, symbol, unit, figures }) => (
            <tr key={symbol}>
              <th scope="row">
                {translate(title)} <Formula text={symbol} />
              </th>
              {methods.map((method) => (
                <td key={method} data-chosen={method === design.method}>
                  {decimal(figures[method] ?? "")} {unit}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {gap !== 0 && (
        <p>
          {t("{method} is stricter here: it strikes in {gap} m farther out.", {
            method: gap > 0 ? t("The road manual") : t("Annex 2"),
            gap: Math.abs(gap),
          })}
        </p>
      )}
    </>
  );
}
