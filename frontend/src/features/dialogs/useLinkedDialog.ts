import { useLayoutEffect } from "preact/hooks";
import { useDesk } from "@/state/desk";
import { query, replaceQuery } from "@/state/router";

/** Keeps the open dialog in the URL: `?train=7102` or `?element=LAJ.W1`. */
export function useLinkedDialog(station: string | null): void {
  const desk = useDesk();
  const asked = query.value;
  useLayoutEffect(() => {
    const { train, element } = asked;
    if (train) desk.openInView({ train });
    else if (element) desk.openInView({ element });
    const place = { network: desk.layout.id, station: station ?? undefined };
    let shown = desk.dialog.peek();
    const stop = desk.dialog.subscribe((dialog) => {
      if (dialog !== shown) replaceQuery(place, { ...dialog, at: undefined });
      shown = dialog;
    });
    return () => {
      stop();
      desk.dialog.value = null;
    };
  }, [desk, asked, station]);
}
