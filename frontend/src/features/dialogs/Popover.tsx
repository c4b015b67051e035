import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { CloseButton } from "@/controls/buttons";
import { trapFocus, useFocus } from "@/controls/useFocus";
import { t } from "@/language/translate";
import { type Coords, useDesk } from "@/state/desk";
import { address } from "@/state/router";
import { arrange, heightDocked, type Placement, within } from "./placement";

// By then the diagram has moved to what was jumped to, or back from the last dialog.
const SETTLING_FRAMES = 4;

interface Props {
  kind: string;
  name: string;
  at?: Coords;
  /** What can be done. In a wide dialog it stands beside the rest. */
  actions: ComponentChildren;
  children: ComponentChildren;
}

/** A dialog beside its station, kept inside the diagram as it grows. */
export function Popover({ kind, name, at, actions, children }: Props) {
  const desk = useDesk();
  const box = useFocus<HTMLDivElement>();

  useLayoutEffect(() => {
    const dialog = box.current;
    const stage = dialog?.offsetParent;
    if (!dialog || !(stage instanceof HTMLElement)) return;
    let placement: Placement;
    // It keeps its corner as it grows.
    const place = () => {
      const room = stage.getBoundingClientRect();
      const size = dialog.getBoundingClientRect();
      const { x, y } = within(room, placement.corner, size);
      stage.style.setProperty("--docked", `${heightDocked(placement, room, size)}px`);
      Object.assign(dialog.style, { left: `${x - room.left}px`, top: `${y - room.top}px` });
    };
    const observer = new ResizeObserver(place);
    let frame = 0;
    const settle = (frames: number) => {
      if (frames) {
        frame = requestAnimationFrame(() => settle(frames - 1));
        return;
      }
      const element = desk.store.headOf(name) ?? name;
      const station = address.peek().station ?? desk.layout.elements[element]?.owner ?? name;
      placement = arrange(dialog, stage, name, station, at);
      place();
      observer.observe(dialog);
      observer.observe(stage);
    };
    settle(SETTLING_FRAMES);
    return () => {
      cancelAnimationFrame(frame);
      observer.disconnect();
      stage.style.removeProperty("--docked");
    };
  }, [box, desk, at, name]);

  return (
    <div
      ref={box}
      class="card popover"
      role="dialog"
      aria-label={`${kind} ${name}`}
      tabIndex={-1}
      onKeyDown={trapFocus}
    >
      <CloseButton label={t("Close")} onClick={() => desk.clear()} />
      <div class="details">
        <header>
          <p class="eyebrow">{kind}</p>
          <h2>{name}</h2>
        </header>
        {children}
      </div>
      <div class="orders">{actions}</div>
    </div>
  );
}
