/** A dialog that has the whole console until it is closed. */

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { t } from "@/language/translate";
import { CloseButton } from "./buttons";
import { keepFocusWithin } from "./useFocus";

interface Props {
  title: string;
  /** Its name, if that is not its title. */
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
    // Closing it, as against only removing it, hands the focus back.
    return () => element?.close();
  }, []);
  function press(event: KeyboardEvent) {
    event.stopPropagation();
    keepFocusWithin(event);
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
