/** Choices that this browser remembers. */

import { type Signal, signal } from "@preact/signals";
import { ownWindow } from "@/features/windows/kind";

const PREFIX = "open-ctc.1.";
// What another window stored is not stored again: a newer choice may be on its way.
let isFollowing = false;

export const muted = shared("muted", false);
export const hintDismissed = remembered("hint-dismissed", false);
export const sidebarHidden = ownWindow ? signal(true) : remembered("sidebar-hidden", false);
export const messagesRead = shared<string[]>("messages-read", []);
export const commandHistory = shared<string[]>("command-history", []);

/** One that every open window follows. */
function shared<Value>(name: string, initial: Value): Signal<Value> {
  const choice = remembered(name, initial);
  globalThis.addEventListener?.("storage", ({ key, newValue }) => {
    if (key !== PREFIX + name || !newValue) return;
    isFollowing = true;
    choice.value = JSON.parse(newValue);
    isFollowing = false;
  });
  return choice;
}

export function remembered<Value>(name: string, initial: Value): Signal<Value> {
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
