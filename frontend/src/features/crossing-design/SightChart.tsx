/** At a passive crossing: the sight that each road speed needs, and the sight that there is. */

import { scaleLinear } from "d3-scale";
import type { Calculation } from "@/api/schema";
import { t } from "@/language/translate";
import { Axis, HEIGHT, Legend, WIDTH } from "./drafting";
import { figure } from "./notation";

export function SightChart({ design: { sight } }: { design: Calculation }) {
  if (sight.road_speeds.length === 0) {
    return <p>{t("A footpath has no speed limit. Pedestrians need the sight that the triangles show.")}</p>;
  }
  const longest = Math.max(...sight.road_speeds.flatMap(({ needed, seen }) => [needed, seen ?? 0]));
  const x = scaleLinear([0, longest * 1.02], [56, WIDTH - 16]);
  return (
    <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={t("The sight needed for each road speed")}>
      <Axis x={x} top={218} bottom={223} />
      <path class="cd-extension" d={`M56 218H${WIDTH - 16}`} />
      {sight.road_speeds.map(({ speed, stopping_distance, needed, seen }, index) => (
        <g key={speed} transform={`translate(0 ${8 + index * 52})`}>
          <g class="cd-limit" data-allowed={speed <= (sight.speed_limit ?? 0)}>
            <circle cx={26} cy={22} r={16} />
            <text x={26} y={27} text-anchor="middle">
              {speed}
            </text>
          </g>
          <text x={x(0)} y={12}>
            {t("{needed} m from {stopping_distance} m before the cross", {
              needed: Math.ceil(needed),
              stopping_distance,
            })}
          </text>
          <text class="cd-faint" x={WIDTH - 16} y={12} text-anchor="end">
            {seen === null ? t("not measured") : t("{seen} m seen", { seen: figure(seen) })}
          </text>
          <rect class="cd-vehicle" x={x(0)} y={18} width={x(needed) - x(0)} height={9} rx={2} />
          <rect class="cd-seen" x={x(0)} y={30} width={x(seen ?? 0) - x(0)} height={9} rx={2} />
        </g>
      ))}
      <Legend
        y={HEIGHT - 6}
        entries={[
          ["cd-vehicle", t("Needed")],
          ["cd-seen", t("Seen")],
        ]}
      />
    </svg>
  );
}
