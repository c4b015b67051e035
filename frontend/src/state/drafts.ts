/** Drafts: what a user has typed and not yet sent. They outlive the page, and no other user is shown them. */

import type { Signal } from "@preact/signals";
import { useDesk } from "./desk";
import { type Reach, stored } from "./storage";

export function draftOf<Value>(
  user: string,
  network: string,
  name: string,
  empty: Value,
  reach: Reach = "shared",
): Signal<Value> {
  return stored(`draft ${user} ${network} ${name}`, empty, reach, askBeforeLeaving);
}

/** The text of a field, by a name that says what it is written about. Empty it once it has been sent. */
export function useDraft(name: string, reach?: Reach): Signal<string> {
  const { session, layout } = useDesk();
  return draftOf<string>(session.user, layout.id, name, "", reach);
}

/** A draft that could not be stored would go with the page. */
function askBeforeLeaving(): void {
  window.onbeforeunload = (event) => event.preventDefault();
}
