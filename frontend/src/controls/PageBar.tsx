/** Every page's toolbar: its title, its own controls, and the copy-link button. */

import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { PopoutButton } from "@/features/windows/PopoutButton";
import { popout, type WindowKind } from "@/features/windows/popout";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { currentLink } from "@/state/router";
import { Icon } from "./buttons";

const COPIED_SHOWN_MS = 2000;

interface Props {
  title?: string;
  /** The kind of window that the view can have to itself. */
  window?: WindowKind;
  children?: ComponentChildren;
}

export function PageBar({ title, window, children }: Props) {
  return (
    <div class="page-bar">
      {title && !popout && <h2>{title}</h2>}
      {children}
      <div class="sharing">
        <CopyLink />
        {window && <PopoutButton kind={window} />}
      </div>
    </div>
  );
}

export function CopyLink() {
  const { layout } = useDesk();
  const isCopied = useSignal(false);
  useEffect(() => {
    const timer = setTimeout(() => (isCopied.value = false), COPIED_SHOWN_MS);
    return () => clearTimeout(timer);
  }, [isCopied.value]);
  async function copy() {
    // The link opens a full console, even if it was copied in a pop-out window.
    const link = `${location.origin}${location.pathname}${currentLink(layout.id)}`;
    try {
      await navigator.clipboard.writeText(link);
      isCopied.value = true;
    } catch {
      // Browsers keep the clipboard from pages that are served without TLS.
      prompt(t("Copy this link"), link);
    }
  }
  return (
    <button type="button" class="copy-link" title={t("Copy link")} aria-live="polite" onClick={copy}>
      <Icon name={isCopied.value ? "done" : "link"} />
      {isCopied.value ? t("Copied") : t("Copy link")}
    </button>
  );
}
