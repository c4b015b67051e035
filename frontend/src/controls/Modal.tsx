/** A modal dialog with a title and a close button. */

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { t } from "@/language/translate";
import { CloseButton } from "./buttons";
import { trapFocus } from "./useFocus";

interface Props {
  title: string;
  /** Its accessible name, if that is not its title. */
  label?: string;
  class: string;
  onClose: () => void;
  children: ComponentChildren;
}

export function Modal({ title, label = title, class: kind, onClose, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing it restores the focus, which merely unmounting it would not.
    return () => element?.close();
  }, []);
  function press(event: KeyboardEvent) {
    event.stopPropagation();
    trapFocus(event);
  }
  return (
    <dialog
      ref={dialog}
      class={`card ${kind}`}
      aria-label={label}
      onClose={({ currentTarget }) => currentTarget.isConnected && onClose()}
      onKeyDown={press}
    >
      <header>
        <h2 class="grow">{title}</h2>
        <CloseButton label={t("Close")} onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}
