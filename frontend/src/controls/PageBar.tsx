/** The head of every view: its name, its own controls, and its link. */

import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { ownWindow, type WindowKind } from "@/features/windows/kind";
import { OwnWindowButton } from "@/features/windows/OwnWindowButton";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { presentLink } from "@/state/router";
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
      {title && !ownWindow && <h2>{title}</h2>}
      {children}
      <div class="sharing">
        <CopyLink />
        {window && <OwnWindowButton kind={window} />}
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
    // Whoever gets the link gets a whole console, whatever window it came from.
    const link = `${location.origin}${location.pathname}${presentLink(layout.id)}`;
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
