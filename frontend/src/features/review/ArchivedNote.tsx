import type { ArchiveEdge } from "@/api/schema";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { stamp } from "./format";

/** A notice that older entries are archived, which would otherwise seem never to have happened. */
export function ArchivedNote({ archived }: { archived: ArchiveEdge | undefined }) {
  const { timezone } = useDesk().layout;
  if (!archived) return null;
  return (
    <p class="archived" role="note">
      {t("Entries before {time} are archived, and are left out here.", {
        time: stamp(archived.time, timezone),
      })}
    </p>
  );
}
