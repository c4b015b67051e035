/** The banner over every page of a trial, so that nobody takes it for the live railway. */

import { useSignal } from "@preact/signals";
import { messageOf } from "@/api/client";
import type { TrialView } from "@/api/schema";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { asWord } from "@/state/names";
import { linkTo } from "@/state/router";
import { closeTrial } from "./trials";
import "./trial.css";

const FIRST_NUMBER = 9001;

export function TrialBar({ trial }: { trial: TrialView }) {
  const desk = useDesk();
  const error = useSignal("");
  return (
    <section class="trial-bar" aria-label={t("Trial")}>
      <strong>{t("Trial {number}", { number: trial.number })}</strong>
      <span class="grow">{error.value || t("A simulated copy. Nothing here reaches the live network.")}</span>
      {desk.mayInstruct && <TrainForm />}
      <a
        class="button"
        href={linkTo({ network: trial.beside, page: desk.maySupervise ? "editor" : undefined })}
      >
        {desk.maySupervise ? t("Back to the editor") : t("Back to the live network")}
      </a>
      {desk.maySupervise && (
        <button
          type="button"
          onClick={() => closeTrial(trial).catch((failure) => (error.value = messageOf(failure)))}
        >
          {t("Close the trial")}
        </button>
      )}
    </section>
  );
}

function TrainForm() {
  const desk = useDesk();
  const { stations, beyond } = desk.layout;
  const places = [...beyond.slice(0, 1), ...stations.map(({ id }) => id), ...beyond.slice(1)];
  const from = useSignal(places[0] ?? "");
  const to = useSignal(places.at(-1) ?? "");
  function run(event: Event) {
    event.preventDefault();
    let number = FIRST_NUMBER;
    while (number in desk.store.trains.peek()) number++;
    void desk.sender.instruct(`add-train ${number} ${asWord(from.value)} ${asWord(to.value)}`);
  }
  const choice = (label: string, chosen: typeof from) => (
    <select
      aria-label={label}
      value={chosen.value}
      onChange={(event) => (chosen.value = event.currentTarget.value)}
    >
      {places.map((place) => (
        <option key={place} value={place}>
          {desk.nameOf(place)}
        </option>
      ))}
    </select>
  );
  return (
    <form onSubmit={run}>
      {choice(t("From"), from)} → {choice(t("To"), to)}
      <button type="submit" class="primary">
        {t("Run a train")}
      </button>
    </form>
  );
}
