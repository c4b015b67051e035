/** The line on both sides of the crossing, with its strike-in points and sight triangles. */

import { scaleLinear } from "d3-scale";
import type { Calculation } from "@/api/schema";
import { t } from "@/language/translate";
import { Axis, Dimension, trackAxes } from "./drafting";
import { figure } from "./notation";

const WIDTH = 1040;
const MIDDLE = 84;
const REACH = 52;
const SIDES = [-1, 1];

export function Approach({ design }: { design: Calculation }) {
  const { site, sight, danger_zone: zone, strike_in: strikeIn } = design;
  const built = strikeIn === null ? null : site.detector;
  const extent = 1.08 * Math.max(strikeIn ?? 0, built ?? 0, sight.distance, sight.viewpoint);
  const x = scaleLinear([-extent, extent], [10, WIDTH - 10]);
  // The cross stands at the edge of the danger zone; a pedestrian's 3 m before the rail is that edge.
  const onFoot = site.road === "footpath";
  const angle = (site.angle * Math.PI) / 180;
  const eye = zone.tracks / 2 + zone.before + (onFoot ? 0 : sight.viewpoint * Math.sin(angle));
  const y = scaleLinear([0, eye], [MIDDLE, MIDDLE + REACH]);
  const shift = (across: number) => -across / Math.tan(angle);
  const onRoad = (across: number) => `${x(shift(across))},${y(across)}`;
  const foot = Math.min(Math.max(x(shift(1.1 * eye)), 240), WIDTH - 340);
  const outer = zone.tracks / 2;
  const sightEnd = (side: number, way: number) => x(shift(side * outer) + way * sight.distance);

  return (
    <svg
      viewBox={`0 0 ${WIDTH} 182`}
      role="img"
      aria-label={t("The approach: strike-in points and sight triangles")}
    >
      <Axis x={x} top={160} bottom={165} />
      <path class="cd-extension" d={`M10 160H${WIDTH - 10}`} />
      {SIDES.map((side) => (
        <polygon
          key={side}
          class="cd-triangle"
          data-needed={strikeIn === null}
          points={`${onRoad(side * eye)} ${SIDES.map((way) => `${sightEnd(side, way)},${y(side * outer)}`).join(" ")}`}
        />
      ))}
      <polyline class="cd-thin-road" points={`${onRoad(-1.1 * eye)} ${onRoad(1.1 * eye)}`} />
      <polyline
        class="cd-thin-zone"
        points={`${onRoad(-outer - zone.beyond)} ${onRoad(outer + zone.before)}`}
      />
      {trackAxes(design).map((axis) => (
        <path key={axis} class="cd-track" d={`M10 ${y(axis)}H${WIDTH - 10}`} />
      ))}
      {SIDES.map((side) => (
        <circle key={side} class="cd-eye" cx={x(shift(side * eye))} cy={y(side * eye)} r={4} />
      ))}
      <text class="cd-faint" x={foot - 16} y={MIDDLE + REACH + 18} text-anchor="end">
        {onFoot
          ? t("Viewpoint {viewpoint} m before the rail", { viewpoint: sight.viewpoint })
          : t("Viewpoint {viewpoint} m before the cross", { viewpoint: sight.viewpoint })}
      </text>
      <text class="cd-sight-label" x={foot + 16} y={MIDDLE + REACH + 18}>
        {t("Sight {distance} m each way", { distance: Math.ceil(sight.distance) })}
        {strikeIn !== null && t(", needed only with signs alone")}
      </text>
      {strikeIn !== null &&
        SIDES.map((way) => (
          <g key={way}>
            <path class="cd-extension" d={`M${x(way * strikeIn)} 18V${y(-outer)}`} />
            <g class="cd-strong">
              <Dimension from={x(0)} to={x(way * strikeIn)} y={18} label={`${Math.ceil(strikeIn)} m`} />
            </g>
            {trackAxes(design).map((axis) => (
              <path
                key={axis}
                class="cd-detector"
                d={`M${x(way * strikeIn)} ${y(axis) - 6}v12l${-way * 11} -6z`}
              />
            ))}
            <text class="cd-halo" x={x(way * strikeIn)} y={y(outer) + 22} text-anchor="middle">
              {way < 0 ? "K1" : "K2"}
            </text>
          </g>
        ))}
      {built !== null && strikeIn !== null && (
        <g class="cd-built" data-short={built < strikeIn}>
          <path d={`M${x(-built)} ${y(outer) + 6}V46`} />
          <text class="cd-halo" x={x(-built)} y={42} text-anchor="middle">
            {t("As built: {built} m", { built: figure(built) })}
          </text>
        </g>
      )}
    </svg>
  );
}
