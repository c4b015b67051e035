/** The form in which users change their own password. */

import { useSignal } from "@preact/signals";
import { api } from "@/api/client";
import { useAction } from "@/api/useAction";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

export function OwnPassword() {
  const { user } = useDesk().session;
  const changed = useSignal(false);
  const { attempt, busy, error } = useAction();

  async function change(form: HTMLFormElement) {
    const { again, ...body } = Object.fromEntries(new FormData(form));
    changed.value = false;
    if (again !== body.new) throw new Error(t("The two new passwords differ."));
    await api("session/password", { method: "PUT", body });
    form.reset();
    changed.value = true;
  }

  return (
    <section class="box alone" aria-label={t("Your password")}>
      <header>
        <h2>{t("The password of {user}", { user })}</h2>
      </header>
      <form
        class="account sheet-body"
        onSubmit={(event) => {
          event.preventDefault();
          const form = event.currentTarget;
          void attempt(() => change(form));
        }}
      >
        <label>
          <span>{t("Present password")}</span>
          <input name="old" type="password" autocomplete="current-password" required />
        </label>
        <label>
          <span>{t("New password")}</span>
          <input name="new" type="password" autocomplete="new-password" minLength={8} required />
        </label>
        <label>
          <span>{t("Once more")}</span>
          <input name="again" type="password" autocomplete="new-password" required />
        </label>
        <p class="dim">
          {t("If you have no password yet, or have forgotten it, ask a supervisor to set one.")}
        </p>
        <footer>
          <button type="submit" class="primary" disabled={busy}>
            {t("Change the password")}
          </button>
          <p role="status" class={error ? "warning" : "dim"}>
            {error ?? (changed.value && t("Changed. Your other sessions have ended."))}
          </p>
        </footer>
      </form>
    </section>
  );
}
