/** A user's tokens and sign-in links. A new one is shown once. */

import { useSignal } from "@preact/signals";
import { api } from "@/api/client";
import type { IssuedToken, SignInLink, UserView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useDraft } from "@/state/drafts";
import { userPath } from "./AccountForm";

export function Credentials({
  account: { name, tokens },
  onChanged,
}: {
  account: UserView;
  onChanged: () => void;
}) {
  const { time } = useDesk();
  const label = useDraft(`token for ${name}`);
  const secret = useSignal<{ title: string; value: string; advice: string } | null>(null);
  const revoking = useSignal<number | null>(null);
  const { attempt, busy, error } = useAction();

  async function issue() {
    const { token } = await api<IssuedToken>(userPath(name, "/tokens"), {
      body: { label: label.value },
    });
    secret.value = { title: t("New token"), value: token, advice: t("Copy it now. It is not shown again.") };
    label.value = "";
    onChanged();
  }
  async function makeLink() {
    const { link } = await api<SignInLink>(userPath(name, "/link"), { method: "POST" });
    const advice = t("The first to open it, within 12 hours, is signed in as {name}.", { name });
    secret.value = { title: t("Sign-in link"), value: link, advice };
  }
  async function revoke(id: number) {
    await api(userPath(name, `/tokens/${id}`), { method: "DELETE" });
    secret.value = null;
    onChanged();
  }

  return (
    <section class="credentials" aria-label={t("Tokens")}>
      <h3>{t("Tokens for programs")}</h3>
      {tokens.length === 0 && <p class="dim">{t("This user has no token.")}</p>}
      <table class="listing">
        <tbody>
          {tokens.map(({ id, label, created }) => (
            <tr key={id}>
              <th scope="row">{label || t("Token {id}", { id })}</th>
              <td class="dim">
                {t("Issued on {day} at {time}", { day: time.day(created), time: time.minutes(created) })}
              </td>
              <td>
                <div class="actions">
                  {revoking.value === id && (
                    <button type="button" class="primary" onClick={() => attempt(() => revoke(id))}>
                      {t("Revoke for good")}
                    </button>
                  )}
                  <button type="button" onClick={() => (revoking.value = revoking.value === id ? null : id)}>
                    {revoking.value === id ? t("Keep") : t("Revoke")}
                  </button>
                </div>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <form
        class="compose"
        onSubmit={(event) => {
          event.preventDefault();
          void attempt(issue);
        }}
      >
        <input
          class="grow"
          aria-label={t("What the token is for")}
          placeholder={t("What the token is for")}
          maxLength={200}
          value={label.value}
          onInput={(event) => (label.value = event.currentTarget.value)}
        />
        <button type="submit" disabled={busy}>
          {t("Issue a token")}
        </button>
        <button type="button" disabled={busy} onClick={() => attempt(makeLink)}>
          {t("Make a sign-in link")}
        </button>
      </form>
      {error && (
        <p class="warning" role="alert">
          {error}
        </p>
      )}
      {secret.value && (
        <div class="secret" role="status">
          <h3>{secret.value.title}</h3>
          <input
            key={secret.value.value}
            readOnly
            aria-label={secret.value.title}
            value={secret.value.value}
            ref={selectOnce}
            onFocus={(event) => event.currentTarget.select()}
          />
          <p class="dim">{secret.value.advice}</p>
        </div>
      )}
    </section>
  );
}

function selectOnce(field: HTMLInputElement | null): void {
  field?.focus();
  field?.parentElement?.scrollIntoView({ block: "nearest" });
}
