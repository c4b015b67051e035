/** The list of messages between desks, with the form for a new one. */

import { useEffect } from "preact/hooks";
import type { DeskView } from "@/api/schema";
import { Empty } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import { Compose } from "./Compose";

export function Messages({ colleagues }: { colleagues: DeskView[] }) {
  const { inbox, time, session, mayCommand } = useDesk();
  const [to, text] = [useDraft("message to"), useDraft("message")];
  const unread = inbox.unread.value;
  useEffect(() => {
    if (!document.hidden) inbox.markRead(unread);
  }, [unread]);

  return (
    <section class="box" aria-label={t("Messages")}>
      <header>
        <h2 class="grow">{t("Messages")}</h2>
        <span class="dim">{t("Each is kept in the journal.")}</span>
      </header>
      <ul class="scrolls messages">
        {inbox.messages.value.map(({ seq, time: sent, user, to, text }) => (
          <li key={seq} data-own={user === session.user}>
            <p class="dim">
              <span class="grow">
                {to ? t("{user} to {to}", { user, to }) : t("{user} to every desk", { user })}
              </span>
              <time title={time.day(sent)}>{time.minutes(sent)}</time>
            </p>
            <p>{text}</p>
          </li>
        ))}
        {inbox.messages.value.length === 0 && (
          <li class="none">
            <Empty>{t("No messages yet.")}</Empty>
          </li>
        )}
      </ul>
      {mayCommand && (
        <footer>
          <Compose to={to.value || null} text={text}>
            <select
              aria-label={t("To")}
              value={to.value}
              onChange={(event) => (to.value = event.currentTarget.value)}
            >
              <option value="">{t("Every desk")}</option>
              {colleagues.map(({ user }) => user !== session.user && <option key={user}>{user}</option>)}
            </select>
          </Compose>
        </footer>
      )}
    </section>
  );
}
