/** Signals that are kept in the browser's storage. */

import { type Signal, signal } from "@preact/signals";

const PREFIX = "open-ctc.1.";

/**
 * Who sees a stored value. `shared`: every window, as it changes. `remembered`: every window, as it was when
 * that loaded. `tab`: this tab alone.
 */
export type Reach = "shared" | "remembered" | "tab";

const signals = new Map<string, Signal<unknown>>();

/** The signal of that name. `onUnsaved` is called if the browser has no storage, or no room in it. */
export function stored<Value>(
  name: string,
  initial: Value,
  reach: Reach,
  onUnsaved?: () => void,
): Signal<Value> {
  const key = PREFIX + name;
  if (!signals.has(key)) signals.set(key, bind(key, initial, reach, onUnsaved));
  return signals.get(key) as Signal<Value>;
}

function bind<Value>(key: string, initial: Value, reach: Reach, onUnsaved?: () => void): Signal<Value> {
  const storage = () => (reach === "tab" ? sessionStorage : localStorage);
  // What was read is never written back: another window may have stored something newer since.
  let known = initial;
  function read(): Value {
    try {
      known = JSON.parse(storage().getItem(key) ?? "null") ?? initial;
    } catch {
      // Without storage, the value lasts as long as the page.
    }
    return known;
  }
  const kept = signal(read());
  kept.subscribe((value) => {
    if (value === known) return;
    known = value;
    try {
      if (value === initial) storage().removeItem(key);
      else storage().setItem(key, JSON.stringify(value));
    } catch {
      onUnsaved?.();
    }
  });
  globalThis.addEventListener?.("storage", (event) => {
    if (reach === "shared" && event.key === key) kept.value = read();
  });
  return kept;
}
