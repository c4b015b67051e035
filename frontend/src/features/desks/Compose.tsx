/** The form that sends a message to another desk, or to all. */

import { type Signal, useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

const MAX_MESSAGE = 300;

interface Props {
  to: string | null;
  text: Signal<string>;
  focused?: boolean;
  onSent?: () => void;
  children?: ComponentChildren;
}

export function Compose({ to, text, focused, onSent, children }: Props) {
  const { inbox } = useDesk();
  const sending = useSignal(false);
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (focused) field.current?.focus();
  }, [focused]);

  async function send(event: Event) {
    event.preventDefault();
    sending.value = true;
    if (await inbox.send(to, text.value)) {
      text.value = "";
      onSent?.();
    }
    sending.value = false;
  }

  return (
    <form class="compose" onSubmit={send}>
      {children}
      <input
        ref={field}
        class="grow"
        aria-label={t("Message")}
        placeholder={to ? t("Write to {to}", { to }) : t("Write to every desk")}
        maxLength={MAX_MESSAGE}
        value={text.value}
        onInput={(event) => (text.value = event.currentTarget.value)}
      />
      <button type="submit" class="primary" disabled={sending.value || !text.value.trim()}>
        {t("Send")}
      </button>
    </form>
  );
}
