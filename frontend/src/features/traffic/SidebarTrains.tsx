import { Empty } from "@/controls/buttons";
import { said, t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { delayText, LATE_AFTER_S } from "@/state/time";
import type { TrainView } from "@/state/types";
import { trafficLink } from "./view";

export function SidebarTrains() {
  const { store, layout } = useDesk();
  const trains = Object.values(store.trains.value).filter((train) => train.state !== "finished");
  if (!trains.length) return <Empty>{t("No trains are running or due soon.")}</Empty>;
  const start = (train: TrainView) => train.calls[0]?.departure ?? 0;
  trains.sort((a, b) => +(a.state === "due") - +(b.state === "due") || start(a) - start(b));
  return (
    <ul class="rows">
      {trains.map((train) => (
        <Row key={train.number} train={train} />
      ))}
      <li>
        <a class="row dim" href={trafficLink(layout.id, { show: "trains" })}>
          {t("All trains, with their calls and forecasts")}
        </a>
      </li>
    </ul>
  );
}

function Row({ train }: { train: TrainView }) {
  const desk = useDesk();
  return (
    <li>
      <button
        type="button"
        class="row train"
        data-state={train.state}
        onClick={() => desk.showTrain(train.number)}
      >
        <strong>{train.number}</strong>
        <span class="journey">
          {desk.nameOf(train.origin)} → {desk.nameOf(train.destination)}
        </span>
        <span class={train.delay >= LATE_AFTER_S ? "warning" : "dim"}>{delayText(train.delay)}</span>
        <span class="detail dim">{progress(train, (epoch) => desk.time.minutes(epoch))}</span>
        {train.waiting_for && <span class="detail">{said(train.waiting_for)}</span>}
      </button>
    </li>
  );
}

function progress({ calls, state }: TrainView, shown: (epoch: number) => string): string {
  const reached = calls.findLastIndex((call) => (call.actual_arrival ?? call.actual_departure) !== null);
  const [here, next] = [calls[reached], calls[reached + 1]];
  if (here && here.actual_departure === null) {
    if (!here.stops) return t("Passing {name}", { name: here.name });
    if (here.departure === null) return t("At {name}", { name: here.name });
    return t("At {name}, booked to leave {departure}", { name: here.name, departure: shown(here.departure) });
  }
  const booked = next?.arrival ?? next?.departure;
  if (!next || !booked) return here ? t("Has left {name}", { name: here.name }) : "";
  const call = `${next.name} ${shown(booked)}`;
  return state === "due" ? t("Due at {call}", { call }) : t("Next {call}", { call });
}
