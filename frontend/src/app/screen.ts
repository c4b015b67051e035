/** The size of the screen, where it decides what is shown and not only how. */

import { type ReadonlySignal, signal } from "@preact/signals";

/** The style sheets use the same width. */
export const isPhone = matching("screen and (max-width: 700px)");
/** It has room to keep the events in sight. */
export const isTall = matching("(min-height: 880px) and (min-width: 701px)");

function matching(query: string): ReadonlySignal<boolean> {
  const media = matchMedia(query);
  const matches = signal(media.matches);
  media.addEventListener("change", () => (matches.value = media.matches));
  return matches;
}
