import { IconButton } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { currentLink } from "@/state/router";
import { popout, type WindowKind } from "./popout";

const LABELS = {
  diagram: t("Open the diagram in its own window"),
  graph: t("Open the graph in its own window"),
  alarms: t("Open the alarms in their own window"),
};

/** The button that opens `link`, or else the current view, in a pop-out window. */
export function PopoutButton({ kind, link }: { kind: WindowKind; link?: string }) {
  const { windows, layout, sender } = useDesk();
  if (kind === popout) return null;
  function open() {
    if (!windows.open(kind, link ?? currentLink(layout.id)))
      sender.fail("", t("The browser blocked the window. Allow pop-ups for this site, and try again."));
  }
  return <IconButton icon="window" label={LABELS[kind]} onClick={open} />;
}
