/** Rule R19: the routes that wait to be set, and the signals that are fleeted. */

import { CloseButton, Empty, IconButton } from "@/controls/buttons";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";

export function Queue() {
  const desk = useDesk();
  const { queue, fleeted } = desk.store;
  if (!queue.value.length && !fleeted.value.length) {
    return (
      <Empty>
        {t("Nothing is queued. Switch on Queue while choosing a route, and it is set as soon as it can be.")}
      </Empty>
    );
  }
  return (
    <ol class="rows">
      {queue.value.map(({ start, end, via, place, ...request }, index) => {
        const route = [start, end, ...(via.length ? ["via", ...via] : [])].join(" ");
        return (
          <li key={place}>
            <button type="button" class="row" onClick={() => desk.jumpTo(start)}>
              <strong>
                {index + 1}. {start} → {end}
              </strong>
              {via.length > 0 && <span>{t("via {via}", { via: via.join(", ") })}</span>}
              <span class="dim">{translated(request, "waiting")}</span>
            </button>
            {desk.mayCommand && index > 0 && (
              <IconButton
                icon="first"
                label={t("Put first")}
                onClick={() => desk.send(`queue ${route} first`)}
              />
            )}
            {desk.mayCommand && (
              <CloseButton label={t("Remove")} onClick={() => desk.send(`unqueue ${start} ${end}`)} />
            )}
          </li>
        );
      })}
      {fleeted.value.map((start) => (
        <li key={start}>
          <button type="button" class="row" onClick={() => desk.jumpTo(start)}>
            <strong>{start}</strong>
            <span class="dim">{t("Fleeting: set again behind each train.")}</span>
          </button>
          {desk.mayCommand && (
            <CloseButton label={t("End fleeting")} onClick={() => desk.send(`fleet ${start} off`)} />
          )}
        </li>
      ))}
    </ol>
  );
}
