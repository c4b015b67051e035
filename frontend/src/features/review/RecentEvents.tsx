/** The side panel's list of the latest journal entries. */

import { useSignal } from "@preact/signals";
import type { Event as JournalEvent } from "@/api/schema";
import { Empty, Switch } from "@/controls/buttons";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { isDeskMessage } from "@/state/store";

const AUTOMATIC_USERS = ["ars", "outside"];

export function RecentEvents() {
  const automatic = useSignal(true);
  const all = useDesk().store.events.value;
  const events = automatic.value ? all : all.filter(({ user }) => !AUTOMATIC_USERS.includes(user ?? ""));
  return (
    <>
      <header>
        <h2 class="grow">{t("Events")}</h2>
        <Switch label={t("Automatic too")} on={automatic.value} onChange={(on) => (automatic.value = on)} />
      </header>
      {events.length === 0 && <Empty>{t("Nothing has happened yet.")}</Empty>}
      <ul class="events">
        {events.map((event) => (
          <Entry key={event.seq} event={event} />
        ))}
      </ul>
    </>
  );
}

function Entry({ event }: { event: JournalEvent }) {
  const { time } = useDesk();
  return (
    <li>
      <time dateTime={event.time}>{time.seconds(Date.parse(event.time) / 1000)}</time>
      <div>
        {event.command && (
          <p>
            <code>{event.command}</code> <span class="dim">{event.user}</span>
          </p>
        )}
        {isDeskMessage(event) && <p>{translated(event, "summary")}</p>}
        {event.obstacles[0] && (
          <p class="warning">
            {t("Refused: {message}", { message: translated(event.obstacles[0], "message") })}
          </p>
        )}
        {event.reason && <p class="dim">{t("Reason: {reason}", { reason: event.reason })}</p>}
        {event.notices.map((notice) => (
          <p key={notice.message}>{translated(notice, "message")}</p>
        ))}
      </div>
    </li>
  );
}
