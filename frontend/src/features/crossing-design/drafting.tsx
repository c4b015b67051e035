/** Drawing primitives: dimension lines, axes and legends. */

import type { ScaleLinear } from "d3-scale";
import type { Calculation } from "@/api/schema";

/** The size of a drawing that fills one column of the sheet. */
export const WIDTH = 500;
export const HEIGHT = 270;

/** Each track's axis, in metres from the middle of them all. */
export function trackAxes({ site: { tracks }, danger_zone: zone }: Calculation): number[] {
  return Array.from({ length: tracks }, (_, index) =>
    tracks === 1 ? 0 : zone.tracks * (index / (tracks - 1) - 0.5),
  );
}

/** A horizontal dimension line, with its label above it or below. */
export function Dimension(props: { from: number; to: number; y: number; label?: string; below?: boolean }) {
  const { from, to, y } = props;
  return (
    <g class="cd-dimension">
      <path d={`M${from} ${y}H${to}M${from} ${y - 4}v8M${to} ${y - 4}v8`} />
      <text x={(from + to) / 2} y={props.below ? y + 17 : y - 7} text-anchor="middle">
        {props.label}
      </text>
    </g>
  );
}

/** Figures along the bottom, with a faint line up from each. */
export function Axis({ x, top, bottom }: { x: ScaleLinear<number, number>; top: number; bottom: number }) {
  return (
    <g class="cd-axis">
      {x.ticks(8).map((tick) => (
        <g key={tick}>
          <path d={`M${x(tick)} ${top}V${bottom}`} />
          <text x={x(tick)} y={bottom + 14} text-anchor="middle">
            {Math.abs(tick)}
          </text>
        </g>
      ))}
    </g>
  );
}

export function Legend({ y, entries }: { y: number; entries: [shape: string, label: string][] }) {
  return (
    <g>
      {entries.map(([shape, label], index) => (
        <g key={shape} transform={`translate(${10 + index * 120} ${y})`}>
          <rect class={shape} y={-10} width={14} height={11} rx={2} />
          <text class="cd-faint" x={20}>
            {label}
          </text>
        </g>
      ))}
    </g>
  );
}
