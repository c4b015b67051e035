/** User preferences, as signals persisted in localStorage. */

import { type Signal, signal } from "@preact/signals";
import { popout } from "@/features/windows/popout";

const PREFIX = "open-ctc.1.";
// What another window stored is not stored again: a newer choice may be on its way.
let isFollowing = false;

export const muted = shared("muted", false);
export const hintDismissed = persisted("hint-dismissed", false);
export const sidebarHidden = popout ? signal(true) : persisted("sidebar-hidden", false);
export const messagesRead = shared<string[]>("messages-read", []);
export const commandHistory = shared<string[]>("command-history", []);

/** A persisted signal that is kept in step across the browser's windows. */
function shared<Value>(name: string, initial: Value): Signal<Value> {
  const choice = persisted(name, initial);
  globalThis.addEventListener?.("storage", ({ key, newValue }) => {
    if (key !== PREFIX + name || !newValue) return;
    isFollowing = true;
    choice.value = JSON.parse(newValue);
    isFollowing = false;
  });
  return choice;
}

export function persisted<Value>(name: string, initial: Value): Signal<Value> {
  const key = PREFIX + name;
  const choice = signal(initial);
  try {
    choice.value = JSON.parse(localStorage.getItem(key) ?? "null") ?? initial;
  } catch {
    // Without storage, the choice lasts as long as the page.
  }
  choice.subscribe((value) => {
    if (isFollowing) return;
    try {
      localStorage.setItem(key, JSON.stringify(value));
    } catch {
      // Likewise if there is no room for it.
    }
  });
  return choice;
}
