/** A train's calls, booked and actual. */

import { Empty } from "@/controls/buttons";
import { trafficLink } from "@/features/traffic/view";
import { said, t } from "@/language/translate";
import { type Coords, useDesk } from "@/state/desk";
import { delayText } from "@/state/time";
import type { TrainView } from "@/state/types";
import { Faults } from "./Faults";
import type { Action } from "./kind";
import { Popover } from "./Popover";

export function TrainDialog({ number, at }: { number: string; at?: Coords }) {
  const desk = useDesk();
  const train = desk.store.trains.value[number];
  return (
    <Popover kind={train?.category || t("Train")} name={number} at={at}>
      {train ? <Journey train={train} /> : <Empty>{t("This train is not in the timetable.")}</Empty>}
      {train && (
        <a class="dim" href={trafficLink(desk.layout.id, { train: train.key })} onClick={() => desk.clear()}>
          {t("Show on the graph")}
        </a>
      )}
      {desk.panel.value === "instructor" && <Faults faults={faultsOf(number)} />}
    </Popover>
  );
}

function faultsOf(number: string): Action[] {
  return [
    [t("Delay 5 min"), `delay ${number} 300`],
    [t("Reverse"), `reverse ${number}`],
    [t("Proceed on sight"), `proceed ${number}`],
    [t("Pass a signal at stop"), `overrun ${number}`],
    [t("Vanish"), `vanish ${number}`],
  ];
}

function Journey({ train }: { train: TrainView }) {
  const { time, nameOf } = useDesk();
  const shown = (epoch: number | null) => (epoch === null ? "" : time.minutes(epoch));
  return (
    <>
      <p>
        {nameOf(train.origin)} → {nameOf(train.destination)}, {delayText(train.delay)}
      </p>
      {train.waiting_for && <p class="warning">{said(train.waiting_for)}</p>}
      <table class="calls">
        <thead>
          <tr>
            <th>{t("Place")}</th>
            <th>{t("Track")}</th>
            <th>{t("Arr.")}</th>
            <th>{t("Dep.")}</th>
            <th>{t("Actual")}</th>
          </tr>
        </thead>
        <tbody>
          {train.calls.map((call) => (
            <tr key={`${call.station} ${call.arrival}`} class={call.stops ? "" : "dim"}>
              <td>{call.name}</td>
              <td>{call.track?.replace(`${call.station}.`, "")}</td>
              <td>{call.stops ? shown(call.arrival) : t("pass")}</td>
              <td>{shown(call.departure)}</td>
              <td>{shown(call.actual_departure ?? call.actual_arrival)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
