/** A drop-down menu of links or buttons. */

import type { ComponentChildren } from "preact";
import { useId, useRef } from "preact/hooks";
import "./menu.css";

const MENU_WIDTH = 220;

interface Props {
  label: string;
  /** The current page is one of its items. */
  isCurrent?: boolean;
  children: ComponentChildren;
}

export function Menu({ label, isCurrent, children }: Props) {
  const id = useId();
  const list = useRef<HTMLDivElement>(null);
  function place({ currentTarget }: { currentTarget: HTMLElement }) {
    const { left, bottom } = currentTarget.getBoundingClientRect();
    const across = left + MENU_WIDTH < innerWidth ? `auto auto ${left}px` : "8px auto auto";
    if (list.current) list.current.style.inset = `${bottom + 4}px ${across}`;
  }
  return (
    <>
      <button
        type="button"
        class="menu-button"
        popovertarget={id}
        aria-current={isCurrent && "page"}
        onClick={place}
      >
        {label}
      </button>
      {/* biome-ignore lint/a11y: the click is that of a link or a button inside, by mouse or by key. */}
      <div id={id} ref={list} class="menu" popover="auto" onClick={() => list.current?.hidePopover()}>
        {children}
      </div>
    </>
  );
}
