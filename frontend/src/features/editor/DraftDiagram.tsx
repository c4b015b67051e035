/** The console's own diagram, of a railway that exists only as a file. */

import { computed, signal } from "@preact/signals";
import { useMemo } from "preact/hooks";
import { Diagram } from "@/features/diagram/Diagram";
import type { Chosen } from "./draft";
import { lit } from "./lighting";
import type { Drawn } from "./types";

interface Props {
  drawn: Drawn;
  station: string | null;
  chosen?: { readonly value: Chosen | null };
  onPick?: (name: string) => void;
  onOpenStation?: (id: string) => void;
}

const ignore = () => undefined;
const NO_TRAINS = signal({});
const NO_TIME = signal(0);

export function DraftDiagram({ drawn, station, chosen, onPick = ignore, onOpenStation = ignore }: Props) {
  const live = useMemo(() => {
    const lighting = computed(() => lit(drawn.elements, chosen?.value ?? null));
    const views = new Map(
      Object.entries(drawn.elements).map(([name, view]) => [
        name,
        computed(() => lighting.value.views.get(name) ?? view),
      ]),
    );
    const nothing = signal(undefined);
    return {
      element: (name: string) => views.get(name) ?? nothing,
      marks: computed(() => lighting.value.marks),
    };
  }, [drawn, chosen]);
  return (
    <Diagram
      key={useMemo(() => ({}), [drawn])}
      {...live}
      layout={drawn.layout}
      trains={NO_TRAINS}
      now={NO_TIME}
      station={station}
      reveal={null}
      onPick={onPick}
      onMenu={onPick}
      onHover={ignore}
      onOpenStation={onOpenStation}
      onPickTrain={ignore}
    />
  );
}
