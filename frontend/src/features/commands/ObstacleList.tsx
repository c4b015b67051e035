import type { ObstacleView } from "@/api/schema";
import { said, t } from "@/language/translate";
import { useDesk } from "@/state/desk";

/** A command's obstacles or warnings, each linked to its element on the diagram. */
export function ObstacleList({ obstacles }: { obstacles: ObstacleView[] }) {
  const desk = useDesk();
  if (!obstacles.length) return null;
  return (
    <ul class="obstacles">
      {obstacles.map(({ element, message }) => (
        <li key={message}>
          {desk.store.element(element).peek() ? (
            <button type="button" class="link" title={t("Show it")} onClick={() => desk.reveal(element)}>
              {said(message)}
            </button>
          ) : (
            said(message)
          )}
        </li>
      ))}
    </ul>
  );
}
