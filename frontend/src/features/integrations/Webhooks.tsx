/** The supervisor's list of webhooks. A new one's secret is shown once. */

import { useSignal } from "@preact/signals";
import { api, networkPath } from "@/api/client";
import type { RegisteredWebhook, Webhooks as WebhookList, WebhookView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { useFetch } from "@/api/useFetch";
import { Switch } from "@/controls/buttons";
import { ErrorMessage, FetchStatus } from "@/controls/status";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";

const TOPICS = {
  arrival: t("Arrivals"),
  departure: t("Departures"),
  delay: t("Delays"),
  plan: t("New plans"),
  cancellation: t("Cancellations"),
};
type Topic = keyof typeof TOPICS;
const ALL = Object.keys(TOPICS) as Topic[];
const REFRESH_MS = 3000;

export function Webhooks() {
  const { layout } = useDesk();
  const path = networkPath(layout.id, "webhooks");
  const url = useDraft("webhook");
  const topics = useSignal(ALL);
  const secret = useSignal<string | null>(null);
  const edits = useSignal(0);
  const listed = useFetch<WebhookList>(path, { version: edits.value, refreshMs: REFRESH_MS });
  const { attempt, busy, error } = useAction();

  async function register() {
    const body = { url: url.value.trim(), events: topics.value };
    secret.value = (await api<RegisteredWebhook>(path, { body })).secret;
    url.value = "";
    edits.value++;
  }
  async function remove(id: number) {
    await api(`${path}/${id}`, { method: "DELETE" });
    secret.value = null;
    edits.value++;
  }
  const choose = (topic: Topic, on: boolean) => {
    topics.value = ALL.filter((each) => (each === topic ? on : topics.value.includes(each)));
  };

  return (
    <div class="scrolls sheet-body">
      <FetchStatus answer={listed} />
      {listed.value?.webhooks.length === 0 && <p class="dim">{t("No webhook is registered.")}</p>}
      {listed.value?.webhooks.map((hook) => (
        <Row key={hook.id} hook={hook} onRemove={() => attempt(() => remove(hook.id))} />
      ))}
      <form
        class="credentials"
        onSubmit={(event) => {
          event.preventDefault();
          void attempt(register);
        }}
      >
        <h3>{t("New webhook")}</h3>
        <div class="marks">
          {ALL.map((topic) => (
            <Switch
              key={topic}
              label={TOPICS[topic]}
              on={topics.value.includes(topic)}
              onChange={(on) => choose(topic, on)}
            />
          ))}
        </div>
        <div class="compose">
          <input
            class="grow"
            aria-label={t("The receiver's address")}
            placeholder="https://partner.example/trains"
            maxLength={1000}
            value={url.value}
            onInput={(event) => (url.value = event.currentTarget.value)}
          />
          <button type="submit" class="primary" disabled={busy || !url.value || !topics.value.length}>
            {t("Register")}
          </button>
        </div>
        {secret.value && (
          <div class="secret" role="status">
            <h3>{t("Signing secret")}</h3>
            <input
              readOnly
              aria-label={t("Signing secret")}
              value={secret.value}
              onFocus={(event) => event.currentTarget.select()}
            />
            <p class="dim">{t("Copy it now. It is not shown again.")}</p>
          </div>
        )}
      </form>
      {error && <ErrorMessage message={error} />}
    </div>
  );
}

function Row({ hook, onRemove }: { hook: WebhookView; onRemove: () => void }) {
  const removing = useSignal(false);
  return (
    <article class="webhook">
      <div class="grow">
        <p class="address">{hook.url}</p>
        <p class="dim">{hook.events.map((topic) => TOPICS[topic]).join(", ")}</p>
        <p class="dim">
          {t("Delivered: {delivered}. Dropped: {dropped}.", {
            delivered: hook.delivered,
            dropped: hook.dropped,
          })}
        </p>
        {hook.failures > 0 && (
          <p class="warning">
            {t("{last_error} Failed tries: {failures}.", {
              last_error: translated(hook, "last_error"),
              failures: hook.failures,
            })}
          </p>
        )}
      </div>
      <div class="actions">
        {removing.value && (
          <button type="button" class="primary" onClick={onRemove}>
            {t("Remove for good")}
          </button>
        )}
        <button type="button" onClick={() => (removing.value = !removing.value)}>
          {removing.value ? t("Keep") : t("Remove")}
        </button>
      </div>
    </article>
  );
}
