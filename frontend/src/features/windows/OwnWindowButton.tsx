import { IconButton } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { presentLink } from "@/state/router";
import { ownWindow, type WindowKind } from "./kind";

const LABELS = {
  diagram: t("Open the diagram in its own window"),
  graph: t("Open the graph in its own window"),
  alarms: t("Open the alarms in their own window"),
};

/** With no `link`, it opens the present view. */
export function OwnWindowButton({ kind, link }: { kind: WindowKind; link?: string }) {
  const { windows, layout, sender } = useDesk();
  if (kind === ownWindow) return null;
  function open() {
    if (!windows.open(kind, link ?? presentLink(layout.id)))
      sender.fail("", t("The browser blocked the window. Allow pop-ups for this site, and try again."));
  }
  return <IconButton icon="window" label={LABELS[kind]} onClick={open} />;
}
