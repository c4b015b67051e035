/** The form in which a dispatcher records an arrival or a departure that a driver or a station has reported. */

import { useState } from "preact/hooks";
import { api } from "@/api/client";
import type { Answer } from "@/api/commands";
import type { TrainReportIn, TrainView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { Select } from "@/controls/Select";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import { withQuery } from "@/state/router";
import { type CallEvent, eventsOf } from "./calls";

const EVENTS: Record<CallEvent, string> = { arrival: t("Arrival"), departure: t("Departure") };

export function ReportForm({ train }: { train: TrainView }) {
  const desk = useDesk();
  const { attempt, busy } = useAction();
  const [station, setStation] = useState<string>();
  const [wanted, setWanted] = useState<string>();
  const time = useDraft(`report ${train.key}`, "tab");

  // The form opens at the train's last known call, and then stays there however the train moves on.
  const calls = train.calls.filter((call) => desk.mayWorkAt(call.station));
  const [opened] = useState(
    calls.findLast((call) => call.actual_arrival ?? call.actual_departure) ?? calls[0],
  );
  const call = calls.find((each) => each.station === (station ?? opened?.station)) ?? calls[0];
  const events = call ? eventsOf(train, call) : [];
  const event = events.find((each) => each === wanted) ?? events[0];

  async function report() {
    if (!call || !event) return;
    const body: TrainReportIn = {
      station: call.station,
      event,
      time: time.value.trim() || desk.connection.now.peek(),
    };
    const path = withQuery(`trains/${encodeURIComponent(train.number)}/reports`, { date: train.date });
    const request = () => api<Answer>(desk.pathTo(path), { body, allow: [409] });
    if (await desk.sender.ask(`${train.number}, ${call.name}: ${EVENTS[event]}`, request)) time.value = "";
  }

  return (
    <form
      class="fields train-report"
      aria-label={t("Report a time")}
      onSubmit={(submitted) => {
        submitted.preventDefault();
        void attempt(report);
      }}
    >
      <Select label={t("Place")} value={call?.station} onChange={setStation}>
        {calls.map(({ station, name }) => [station, name])}
      </Select>
      <Select label={t("Event")} value={event} onChange={setWanted}>
        {events.map((each) => [each, EVENTS[each]])}
      </Select>
      <label>
        <span class="dim">{t("Time")}</span>
        <input
          placeholder={t("HH:MM, or empty for now")}
          value={time.value}
          onInput={({ currentTarget }) => (time.value = currentTarget.value)}
        />
      </label>
      <button type="submit" disabled={busy || !event}>
        {t("Record the time")}
      </button>
    </form>
  );
}
