import { useLayoutEffect } from "preact/hooks";
import { useDesk } from "@/state/desk";
import { query, remember } from "@/state/router";

/** The diagram's open dialog is in its link: `?train=7102` or `?element=LAJ.W1`. */
export function useLinkedDialog(station: string | null): void {
  const desk = useDesk();
  const asked = query.value;
  useLayoutEffect(() => {
    const { train, element } = asked;
    if (train) desk.openInSight({ train });
    else if (element) desk.openInSight({ element });
    const place = { network: desk.layout.id, station: station ?? undefined };
    let shown = desk.dialog.peek();
    const stop = desk.dialog.subscribe((dialog) => {
      if (dialog !== shown) remember(place, { ...dialog, at: undefined });
      shown = dialog;
    });
    return () => {
      stop();
      desk.dialog.value = null;
    };
  }, [desk, asked, station]);
}
