/** Panning and zooming a chart, by pointer and by key. */

import type { HTMLAttributes } from "preact";
import { useRef } from "preact/hooks";
import type { Frame } from "./Chart";
import { zoomedDistance, zoomedTime } from "./ranges";
import { changeView, type View, view } from "./view";

export const ZOOM_STEP = 1.5;
export const BACK_TO_NOW: View = { from: undefined };
const RESET: View = { ...BACK_TO_NOW, minutes: undefined, top: undefined, bottom: undefined };
const DRAG_AFTER = 4; // px
const KEY_STEP = 80;
const SCROLLING_KEYS = ["ArrowUp", "ArrowDown"];

/** `hasDistance` is false for a chart whose rows scroll with the page. */
export function useGestures(frame: Frame, now: number, hasDistance: boolean): HTMLAttributes<HTMLDivElement> {
  const drag = useRef<{ x: number; y: number; frame: Frame; moved: boolean } | null>(null);

  function pan({ x, y, times, distances }: Frame, right: number, down: number): View {
    const metres = y.invert(down) - y.invert(0);
    return {
      ...(right && { from: times[0] + x.invert(right) - x.invert(0) }),
      ...(down && hasDistance && { top: distances[0] + metres, bottom: distances[1] + metres }),
    };
  }

  function stretch(factor: number, pivot?: number): View {
    return hasDistance ? zoomedDistance(frame.distances, factor, pivot) : {};
  }

  const keys: Record<string, (shift: boolean) => View> = {
    ArrowLeft: () => pan(frame, -KEY_STEP, 0),
    ArrowRight: () => pan(frame, KEY_STEP, 0),
    ArrowUp: (shift) => (shift ? stretch(1 / ZOOM_STEP) : pan(frame, 0, -KEY_STEP)),
    ArrowDown: (shift) => (shift ? stretch(ZOOM_STEP) : pan(frame, 0, KEY_STEP)),
    "+": () => zoomedTime(view.peek(), now, 1 / ZOOM_STEP),
    "=": () => zoomedTime(view.peek(), now, 1 / ZOOM_STEP),
    "-": () => zoomedTime(view.peek(), now, ZOOM_STEP),
    Home: () => RESET,
  };

  return {
    onKeyDown(event) {
      const change = event.ctrlKey || event.metaKey || event.altKey ? undefined : keys[event.key];
      if (!change || (!hasDistance && SCROLLING_KEYS.includes(event.key))) return;
      event.preventDefault();
      changeView(change(event.shiftKey));
    },
    onWheel(event) {
      const box = event.currentTarget.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left, event.clientY - box.top];
      if (!hasDistance && x < frame.across[0]) return;
      event.preventDefault();
      // With Shift held, browsers report the wheel as a sideways one.
      const turn = (event.deltaY || event.deltaX) * (event.deltaMode ? 0.05 : 0.002);
      if (event.shiftKey || x < frame.across[0]) changeView(stretch(2 ** turn, frame.y.invert(y)));
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) changeView(pan(frame, event.deltaX, 0));
      else changeView(zoomedTime(view.peek(), now, 2 ** turn, frame.x.invert(x)));
    },
    onPointerDown({ button, clientX, clientY }) {
      drag.current = button === 0 ? { x: clientX, y: clientY, frame, moved: false } : null;
    },
    onPointerMove(event) {
      const start = drag.current;
      if (!start || !event.buttons) return;
      const [right, down] = [start.x - event.clientX, start.y - event.clientY];
      if (!start.moved && Math.hypot(right, down) < DRAG_AFTER) return;
      // Captured only now, so that a plain click still reaches the train under it, and a drag's does not.
      if (!start.moved) event.currentTarget.setPointerCapture(event.pointerId);
      start.moved = true;
      changeView(pan(start.frame, right, down));
    },
    onPointerUp() {
      drag.current = null;
    },
  };
}
