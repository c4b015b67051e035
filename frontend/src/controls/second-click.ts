/**
 * Keeps a second click from doing anything, on every button and link of the console.
 *
 * A click changes what lies under the pointer: Take becomes Leave, and the next row moves up. So whatever
 * control is there rests for a moment after the click, and again when a slow answer changes it.
 */

const REST_MS = 700;
/** How long after a click a change may still be its answer. */
const ANSWER_MS = 5000;
/** A pointer that has moved further than this has been aimed anew. */
const SLIP_PX = 12;
/** A button that is meant to be pressed again and again, such as Zoom in, has `data-repeats`. */
const CONTROL = ":is(button, a[href]):not([data-repeats])";

let resting: Element | null = null;
let watcher: { look: () => void; stop: () => void } | undefined;

export function ignoreSecondClicks(): void {
  let wasOnControl = false;
  function onClick(event: MouseEvent) {
    const control = (event.target as Element).closest(CONTROL);
    watcher?.look(); // it may have changed since the last frame
    // The browser counts a double click, whose second half may also fall on the diagram behind a closed card.
    if ((control && control === resting) || (event.detail > 1 && (control || wasOnControl))) {
      event.preventDefault();
      event.stopImmediatePropagation();
    } else if (event.detail > 0) {
      wasOnControl = control !== null;
      watch(() => document.elementFromPoint(event.x, event.y)?.closest(CONTROL) ?? null, event);
    } else if (control && control === document.activeElement) watch(() => control); // by the keyboard
  }
  addEventListener("click", onClick, { capture: true });
}

/** Follows the control that a repeat of the click would hit, until the user turns to something else. */
function watch(find: () => Element | null, pointer?: MouseEvent): void {
  watcher?.stop();
  const listening = new AbortController();
  const until = performance.now() + ANSWER_MS + REST_MS;
  let seen: { control: Element | null; meaning: string; since: number } | undefined;
  let frame = 0;
  function look() {
    const [now, control] = [performance.now(), find()];
    const meaning = meaningOf(control);
    if (control !== seen?.control || meaning !== seen.meaning) seen = { control, meaning, since: now };
    rest(now - seen.since < REST_MS ? control : null);
    cancelAnimationFrame(frame);
    if (now < until) frame = requestAnimationFrame(look);
    else stop();
  }
  function stop() {
    cancelAnimationFrame(frame);
    listening.abort();
    rest(null);
    watcher = undefined;
  }
  const hasLeft = ({ x, y }: PointerEvent) => !pointer || Math.hypot(x - pointer.x, y - pointer.y) > SLIP_PX;
  const isRepeat = ({ key }: KeyboardEvent) => !pointer && ["Enter", " "].includes(key);
  addEventListener("pointermove", (event) => hasLeft(event) && stop(), listening);
  addEventListener("keydown", (event) => isRepeat(event) || stop(), {
    capture: true,
    signal: listening.signal,
  });
  watcher = { look, stop };
  look();
}

function meaningOf(control: Element | null): string {
  return `${control?.ariaLabel} ${control?.ariaChecked} ${control?.textContent}`;
}

function rest(control: Element | null): void {
  if (control === resting) return;
  resting?.removeAttribute("aria-disabled");
  control?.setAttribute("aria-disabled", "true");
  resting = control;
}
