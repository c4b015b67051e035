import { ErrorMessage, Loading } from "@/controls/status";
import { Diagram } from "@/features/diagram/Diagram";
import { t } from "@/language/translate";
import type { Player } from "./player";

const ignore = () => undefined;

/** The track diagram, fed from the journal. A click selects, and does nothing more. */
export function ReplayDiagram({ player }: { player: Player }) {
  const [layout, error] = [player.layout.value, player.error.value];
  const select = (name: string) => {
    player.element.value = name === player.element.peek() ? null : name;
  };
  return (
    <div class="past">
      {layout && (
        <Diagram
          layout={layout}
          element={player.view}
          trains={player.trains}
          now={player.now}
          station={player.station.value}
          marks={player.marks}
          reveal={player.element.value}
          onPick={select}
          onMenu={select}
          onHover={ignore}
          onOpenStation={(id) => player.showStation(id)}
          onPickTrain={ignore}
        />
      )}
      {!layout && !error && <Loading title={t("Reading the journal…")} />}
      {error && <ErrorMessage message={error} onRetry={() => player.retry()} />}
    </div>
  );
}
