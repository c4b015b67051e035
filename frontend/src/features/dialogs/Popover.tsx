import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { CloseButton } from "@/controls/buttons";
import { trapFocus, useFocus } from "@/controls/useFocus";
import { t } from "@/language/translate";
import { type Coords, useDesk } from "@/state/desk";

const GAP = 32;
const MARGIN = 10;
// By then the diagram has moved to what was jumped to.
const REVEALED_AFTER_MS = 200;

interface Props {
  kind: string;
  name: string;
  at?: Coords;
  children: ComponentChildren;
}

/** A dialog beside the spot that was clicked, kept inside the diagram as it grows. */
export function Popover({ kind, name, at, children }: Props) {
  const desk = useDesk();
  const box = useFocus<HTMLDivElement>();

  useLayoutEffect(() => {
    const dialog = box.current;
    const stage = dialog?.offsetParent;
    if (!dialog || !stage) return;
    // It keeps its side of the spot as it grows.
    const corner = at && beside(at, dialog.getBoundingClientRect(), stage.getBoundingClientRect());
    const place = () => {
      const room = stage.getBoundingClientRect();
      const { x, y } = corner ?? awayFrom(name, room);
      const within = (wanted: number, most: number) =>
        `${Math.max(MARGIN, Math.min(wanted, most - MARGIN))}px`;
      dialog.style.left = within(x - room.left, room.width - dialog.offsetWidth);
      dialog.style.top = within(y - room.top, room.height - dialog.offsetHeight);
    };
    place();
    const settling = setTimeout(place, REVEALED_AFTER_MS);
    const observer = new ResizeObserver(place);
    observer.observe(dialog);
    observer.observe(stage);
    return () => {
      clearTimeout(settling);
      observer.disconnect();
    };
  }, [box, at, name]);

  return (
    <div
      ref={box}
      class="card popover"
      role="dialog"
      aria-label={`${kind} ${name}`}
      tabIndex={-1}
      onKeyDown={trapFocus}
    >
      <header>
        <div class="grow">
          <p class="eyebrow">{kind}</p>
          <h2>{name}</h2>
        </div>
        <CloseButton label={t("Close")} onClick={() => desk.clear()} />
      </header>
      {children}
    </div>
  );
}

/** Under the spot if there is room, which leaves that track in sight. */
function beside({ x, y }: Coords, { width, height }: DOMRect, room: DOMRect): Coords {
  if (y + GAP + height < room.bottom) return { x: x - GAP, y: y + GAP };
  return { x: x + GAP + width < room.right ? x + GAP : x - GAP - width, y: y - GAP };
}

/** The top corner on the other side from an element or a train. */
function awayFrom(name: string, room: DOMRect): Coords {
  const symbol = document.querySelector(`[data-name=${CSS.escape(name)}], [data-train=${CSS.escape(name)}]`);
  const isOnTheRight = (symbol?.getBoundingClientRect().right ?? 0) > room.left + room.width / 2;
  return { x: isOnTheRight ? room.left : room.right, y: room.top + GAP };
}
