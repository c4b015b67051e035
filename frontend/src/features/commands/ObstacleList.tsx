import type { ObstacleView } from "@/api/schema";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";

/** A command's obstacles or warnings, each linked to its element on the diagram. */
export function ObstacleList({ obstacles }: { obstacles: ObstacleView[] }) {
  const desk = useDesk();
  if (!obstacles.length) return null;
  return (
    <ul class="obstacles">
      {obstacles.map((obstacle) => (
        <li key={obstacle.message}>
          {desk.store.element(obstacle.element).peek() ? (
            <button
              type="button"
              class="link"
              title={t("Show it")}
              onClick={() => desk.reveal(obstacle.element)}
            >
              {translated(obstacle, "message")}
            </button>
          ) : (
            translated(obstacle, "message")
          )}
        </li>
      ))}
    </ul>
  );
}
