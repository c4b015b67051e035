/** The sign-in page. */

import { useSignal } from "@preact/signals";
import { messageOf } from "@/api/client";
import { useFocus } from "@/controls/useFocus";
import { t } from "@/language/translate";
import { cameByDeadLink, signIn } from "@/state/session";
import { EntryPage } from "./EntryPage";

export function SignIn() {
  const error = useSignal("");
  const busy = useSignal(false);
  const first = useFocus<HTMLInputElement>();

  const submit = async (event: SubmitEvent) => {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    busy.value = true;
    try {
      await signIn(String(form.get("username")).trim(), String(form.get("password")));
    } catch (failure) {
      error.value = messageOf(failure);
    }
    busy.value = false;
  };

  return (
    <EntryPage>
      {cameByDeadLink.value && (
        <p class="warning">{t("This link has been used already, or is no longer valid.")}</p>
      )}
      <form class="fields" onSubmit={submit}>
        <label>
          {t("User name")}
          <input ref={first} name="username" autocomplete="username" autocapitalize="none" required />
        </label>
        <label>
          {t("Password")}
          <input name="password" type="password" autocomplete="current-password" required />
        </label>
        {error.value && (
          <p class="warning" role="alert">
            {error}
          </p>
        )}
        <button type="submit" class="primary" disabled={busy}>
          {t("Sign in")}
        </button>
      </form>
      <p class="dim">
        {t("No password yet? A supervisor can make you a sign-in link, and so can this command:")}{" "}
        <code>ctc token USER</code>
      </p>
    </EntryPage>
  );
}
