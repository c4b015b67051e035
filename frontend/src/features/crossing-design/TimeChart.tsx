/** Warning, lowering and the train's arrival, against the slowest road vehicle, by both methods. */

import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { Calculation, MethodResult } from "@/api/schema";
import { t, translate } from "@/language/translate";
import type { Method } from "./calculation";
import { Axis, HEIGHT, Legend, WIDTH } from "./drafting";
import { figure } from "./notation";

const LETTER_WIDTH = 6.6;

export function TimeChart({ design }: { design: Calculation }) {
  const results = Object.entries(design.methods) as [Method, MethodResult][];
  const longest = Math.max(...results.map(([, result]) => result.approach_time ?? 0));
  const x = scaleLinear([0, longest * 1.02], [10, WIDTH - 10]);
  return (
    <svg
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label={t("Time chart of warning, lowering and arrival")}
    >
      <Axis x={x} top={218} bottom={223} />
      <path class="cd-extension" d={`M10 218H${WIDTH - 10}`} />
      {results.map(([method, result], index) => (
        <g key={method} transform={`translate(0 ${10 + index * 106})`} data-chosen={method === design.method}>
          <Sequence name={translate(design.method_names[method])} result={result} x={x} />
        </g>
      ))}
      <Legend
        y={HEIGHT - 6}
        entries={[
          ["cd-phase-warning", t("Lights and bells")],
          ["cd-phase-lowering", t("Lowering")],
          ["cd-phase-margin", t("Road closed")],
          ["cd-vehicle", t("Slowest vehicle")],
        ]}
      />
    </svg>
  );
}

function Sequence({
  name,
  result,
  x,
}: {
  name: string;
  result: MethodResult;
  x: ScaleLinear<number, number>;
}) {
  const arrival = result.approach_time ?? 0;
  const startOf = (index: number) =>
    result.phases.slice(0, index).reduce((sum, each) => sum + each.seconds, 0);
  return (
    <>
      <text class="cd-method" x={x(0)} y={12}>
        {name}
      </text>
      {result.phases.map((phase, index) => {
        const seconds = figure(phase.seconds);
        return (
          <Bar
            key={phase.symbol}
            shape={`cd-phase-${phase.kind}`}
            from={x(startOf(index))}
            to={x(startOf(index + 1))}
            y={22}
            labels={[`${translate(phase.name)} ${seconds} s`, `${seconds} s`, seconds]}
          />
        );
      })}
      <Bar
        shape="cd-vehicle"
        from={x(0)}
        to={x(result.clear_time)}
        y={56}
        labels={[
          t("clear of the zone at {clear_time} s", { clear_time: figure(result.clear_time) }),
          `${figure(result.clear_time)} s`,
        ]}
      />
      <path class="cd-arrival" d={`M${x(arrival)} 2V86`} />
      <text class="cd-arrival-label" x={Math.max(x(arrival) - 7, 240)} y={12} text-anchor="end">
        {t("Train arrives at {arrival} s", { arrival: figure(arrival) })}
      </text>
    </>
  );
}

/** A bar, with the first of its labels that fits. */
function Bar(props: { shape: string; from: number; to: number; y: number; labels: string[] }) {
  const { from, to, y, labels } = props;
  return (
    <g>
      <title>{labels[0]}</title>
      <rect class={props.shape} x={from} y={y} width={Math.max(to - from - 2, 1)} height={28} rx={3} />
      <text x={(from + to) / 2 - 1} y={y + 18} text-anchor="middle">
        {labels.find((label) => label.length * LETTER_WIDTH < to - from - 4)}
      </text>
    </g>
  );
}
