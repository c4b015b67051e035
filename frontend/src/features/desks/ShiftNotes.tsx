/** Shift notes: remarks, open alarms, blockings and counter readings, left for the next dispatcher. */

import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { api, networkPath } from "@/api/client";
import type { Answer } from "@/api/commands";
import type { DeskView, ShiftNoteDraft, ShiftNotes as ShiftNoteList, ShiftNoteView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { useFetch } from "@/api/useFetch";
import { Empty } from "@/controls/buttons";
import { FetchStatus } from "@/controls/status";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import { NoteFacts } from "./NoteFacts";

const MAX_REMARKS = 1000;
const DRAFT = 0;

export function ShiftNotes({ colleagues }: { colleagues: DeskView[] }) {
  const { layout, store, time, mayCommand } = useDesk();
  const newest = store.events.value.find(({ kind }) => kind === "shift-note")?.seq;
  const listed = useFetch<ShiftNoteList>(networkPath(layout.id, "shift-notes"), {
    version: newest,
  });
  const answer = listed.value;
  const remarks = useDraft("shift note");
  const chosen = useSignal<number | null>(remarks.peek() ? DRAFT : null);
  const notes = answer?.notes ?? [];
  // With nothing to read, the form opens; and it stays when a note comes, its own too, until it is done.
  useEffect(() => {
    if (answer?.notes.length === 0 && mayCommand) chosen.value = DRAFT;
  }, [answer]);
  const note =
    chosen.value === DRAFT ? undefined : (notes.find(({ seq }) => seq === chosen.value) ?? notes[0]);
  if (!answer) return <FetchStatus answer={listed} />;

  return (
    <>
      <section class="box list" aria-label={t("Shift notes")}>
        <header>
          <h2 class="grow">{t("Shift notes")}</h2>
          {mayCommand && (
            <button type="button" onClick={() => (chosen.value = DRAFT)}>
              {t("Write a note")}
            </button>
          )}
        </header>
        <ul class="scrolls rows">
          {notes.map(({ seq, user, time: left, remarks }) => (
            <li key={seq}>
              <button
                type="button"
                class="row"
                aria-current={seq === note?.seq}
                onClick={() => (chosen.value = seq)}
              >
                <span class="line">
                  <strong class="grow">{user}</strong>
                  <time class="dim">{`${time.day(left)}, ${time.minutes(left)}`}</time>
                </span>
                <span class="dim excerpt">{remarks || t("No remarks.")}</span>
              </button>
            </li>
          ))}
          {notes.length === 0 && (
            <li>
              <Empty>{t("No note has been left yet.")}</Empty>
            </li>
          )}
        </ul>
      </section>
      {note && <Note note={note} />}
      {!note && mayCommand && <NewNote colleagues={colleagues} onLeft={() => (chosen.value = null)} />}
    </>
  );
}

function Note({ note }: { note: ShiftNoteView }) {
  const { time } = useDesk();
  return (
    <section class="box wide" aria-label={t("Shift note")}>
      <header>
        <h2 class="grow">
          {t("Shift note of {user}, {day} at {time}", {
            user: note.user,
            day: time.day(note.time),
            time: time.minutes(note.time),
          })}
        </h2>
        <button type="button" onClick={() => print()}>
          {t("Print")}
        </button>
      </header>
      <div class="scrolls sheet-body">
        {note.remarks && <p class="remarks">{note.remarks}</p>}
        <NoteFacts note={note} />
      </div>
    </section>
  );
}

function NewNote({ colleagues, onLeft }: { colleagues: DeskView[]; onLeft: () => void }) {
  const desk = useDesk();
  const { layout, store, session } = desk;
  const path = networkPath(layout.id, "shift-notes");
  const draft = useFetch<ShiftNoteDraft>(`${path}/draft`, { version: store.events.value[0]?.seq }).value;
  const remarks = useDraft("shift note");
  const relief = useSignal("");
  const { attempt, busy } = useAction();
  const held = desk.territories.filter((id) => desk.holds(id));
  const reliefs = colleagues.filter(
    ({ user, stations }) => user !== session.user && held.every((id) => desk.isAmong(id, stations)),
  );

  async function leave() {
    const request = () => api<Answer>(path, { body: { remarks: remarks.value }, allow: [409] });
    if (!(await desk.sender.ask(t("Shift note"), request))) return;
    remarks.value = "";
    if (relief.value) {
      await desk.inbox.send(relief.value, t("My shift note is on the Desks page."));
      await desk.send(...held.map((id) => `offer ${id} ${relief.value}`));
    }
    onLeft();
  }

  return (
    <section class="box wide" aria-label={t("New shift note")}>
      <header>
        <h2 class="grow">{t("Your shift note")}</h2>
        <span class="dim">{t("The lists are filled in for you.")}</span>
      </header>
      <div class="scrolls sheet-body">
        <textarea
          aria-label={t("Remarks")}
          placeholder={t("What the next shift must know")}
          rows={3}
          maxLength={MAX_REMARKS}
          value={remarks.value}
          onInput={(event) => (remarks.value = event.currentTarget.value)}
        />
        {draft && <NoteFacts note={draft} />}
      </div>
      <footer>
        {held.length > 0 && reliefs.length > 0 && (
          <select
            aria-label={t("Relief")}
            value={relief.value}
            onChange={(event) => (relief.value = event.currentTarget.value)}
          >
            <option value="">{t("Keep my stations")}</option>
            {reliefs.map(({ user }) => (
              <option key={user} value={user}>
                {t("Offer my stations to {user}", { user })}
              </option>
            ))}
          </select>
        )}
        <button type="button" class="primary" disabled={busy} onClick={() => attempt(leave)}>
          {t("Leave the note")}
        </button>
      </footer>
    </section>
  );
}
