import type { TrainView } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

/** Offers to give a train's number to the unknown vehicle that has turned up where it is due. */
export function ProposedNumber({ train: { number, proposed_at: section } }: { train: TrainView }) {
  const desk = useDesk();
  const { attempt, busy } = useAction();
  if (!section) return null;
  // After a double click's first half, another train's button may have moved under the pointer.
  const accept = ({ detail }: MouseEvent) =>
    detail < 2 && attempt(() => desk.send(`describe ${section} ${number}`));
  return (
    <p class="proposal">
      <button type="button" class="link" onClick={() => desk.jumpTo(section)}>
        {t("Unknown vehicle in {section}", { section })}
      </button>
      {desk.mayCommand && (
        <button type="button" class="primary" disabled={busy} onClick={accept}>
          {t("Describe as {number}", { number })}
        </button>
      )}
    </p>
  );
}
