import { useSignal } from "@preact/signals";
import { createPortal } from "preact";
import { messageOf } from "@/api/client";
import { IconButton } from "@/controls/buttons";
import { Modal } from "@/controls/Modal";
import { chooseLanguage } from "@/state/session";
import { LANGUAGES, language, t } from "./translate";
import "./language.css";

export function LanguageMenu() {
  const error = useSignal("");
  const isOpen = useSignal(false);
  const choose = (tag: string) => chooseLanguage(tag).catch((failure) => (error.value = messageOf(failure)));
  return (
    <>
      <IconButton icon="language" label={t("Language")} onClick={() => (isOpen.value = true)} />
      {/* Not inside the top bar, whose header it is no part of. */}
      {isOpen.value &&
        createPortal(
          <Modal class="languages" title={t("Language")} onClose={() => (isOpen.value = false)}>
            {Object.entries(LANGUAGES).map(([tag, name]) => (
              <button
                type="button"
                key={tag}
                lang={tag}
                aria-pressed={tag === language}
                onClick={() => choose(tag)}
              >
                {name}
              </button>
            ))}
            {error.value && (
              <p class="warning" role="alert">
                {error}
              </p>
            )}
            <p class="dim">
              {t(
                "The translation is model-made, and no railway has checked it. Commands are typed in English.",
              )}
            </p>
          </Modal>,
          document.body,
        )}
    </>
  );
}
