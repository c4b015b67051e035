/** The railway's state, as the diagram's parts read it. Each part follows only its own element. */

import { type ReadonlySignal, useComputed } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ElementView, Layout, Mark, TrainView } from "@/state/types";

export interface Live {
  layout: Layout;
  element: (name: string) => ReadonlySignal<ElementView | undefined>;
  trains: ReadonlySignal<Record<string, TrainView>>;
  now: ReadonlySignal<number>;
  marks: ReadonlySignal<ReadonlyMap<string, Mark>>;
}

export const LiveContext = createContext<Live | null>(null);

export function useLive(): Live {
  const live = useContext(LiveContext);
  if (!live) throw new Error("A diagram's part was drawn outside a diagram.");
  return live;
}

/** An element's view, and the attributes that every element's group has. Key the component by the name. */
export function useElement<View extends ElementView>(name: string) {
  const { element, marks } = useLive();
  const view = element(name).value as View | undefined;
  const mark = useComputed(() => marks.value.get(name)).value;
  const attributes = {
    "data-name": name,
    "data-mark": mark,
    "data-blocked": view?.blocked || undefined,
    "data-alarm": view?.alarm === "none" ? undefined : view?.alarm,
  };
  return { view, attributes };
}
