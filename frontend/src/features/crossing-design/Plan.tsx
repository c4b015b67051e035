/** The crossing from above. The road runs left to right, so its right-hand lane is the lower one. */

import { scaleLinear } from "d3-scale";
import type { Calculation } from "@/api/schema";
import { t } from "@/language/translate";
import { Dimension, HEIGHT, Legend, trackAxes, WIDTH } from "./drafting";
import { figure } from "./notation";

const HALF_GAUGE = 0.75;
const VEHICLE_WIDTH = 2.5;
const VIEW_HEIGHT = 200;

export function Plan({ design }: { design: Calculation }) {
  const { site, danger_zone: zone } = design;
  const lane = site.road_width / 2;
  const sin = Math.sin((site.angle * Math.PI) / 180);
  const cos = Math.cos((site.angle * Math.PI) / 180);
  const near = zone.tracks / 2 + zone.before;
  const far = zone.tracks / 2 + zone.beyond;
  // In metres along the road: where a lane first touches the danger zone. The left one has side -1.
  const firstTouch = (side: number) => (-near + Math.min(0, side * lane * cos)) / sin;
  const end = firstTouch(1) + (design.methods.annex ?? design).crossing_length;
  const start = end - design.crossing_length;
  const braking = start - design.stopping_distance;
  const left = Math.min(braking, firstTouch(-1), firstTouch(1));
  const right = end + site.vehicle_length;

  const scale = Math.min((WIDTH - 100) / (right - left), (VIEW_HEIGHT - 80) / site.road_width, 16);
  const origin = WIDTH / 2 - 5 - ((left + right) / 2) * scale;
  const x = (metres: number) => origin + metres * scale;
  const middle = VIEW_HEIGHT / 2;
  const edge = lane * scale;
  const corner = (across: number, side: number) =>
    `${x((across + side * lane * cos) / sin)},${middle + side * edge}`;
  const dimensions = VIEW_HEIGHT + 14;
  const bar =
    scaleLinear([0, 90 / scale], [0, 1])
      .ticks(2)
      .at(-1) ?? 0;

  return (
    <svg
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label={t("Plan of the crossing and its danger zone")}
    >
      <svg width={WIDTH} height={VIEW_HEIGHT} aria-hidden="true">
        <g transform={`translate(${origin} ${middle}) rotate(${site.angle}) scale(${scale})`}>
          {trackAxes(design).map((axis) => (
            <path key={axis} class="cd-sleepers" d={`M${-WIDTH / scale} ${axis}H${WIDTH / scale}`} />
          ))}
        </g>
        <rect class="cd-road" x={-2} y={middle - edge} width={WIDTH + 4} height={2 * edge} />
        <path class="cd-centre-line" d={`M0 ${middle}H${WIDTH}`} />
        <polygon
          class="cd-zone"
          points={[corner(-near, -1), corner(far, -1), corner(far, 1), corner(-near, 1)].join(" ")}
        />
        <g transform={`translate(${origin} ${middle}) rotate(${site.angle})`}>
          {trackAxes(design)
            .flatMap((axis) => [axis - HALF_GAUGE, axis + HALF_GAUGE])
            .map((rail) => (
              <path key={rail} class="cd-rail" d={`M${-WIDTH} ${rail * scale}H${WIDTH}`} />
            ))}
        </g>
        <g transform={`translate(${x(end)} ${middle + edge / 2}) scale(${scale})`}>
          <Vehicle length={site.vehicle_length} width={Math.min(VEHICLE_WIDTH, lane * 0.9)} />
        </g>
        {[0, 180].map((turn) => (
          <g key={turn} transform={`translate(${origin} ${middle}) rotate(${turn})`}>
            <Protection
              design={design}
              entry={firstTouch(1) * scale}
              exit={firstTouch(-1) * scale}
              edge={edge}
            />
          </g>
        ))}
      </svg>
      <text class="cd-faint cd-halo" x={WIDTH - 4} y={14} text-anchor="end">
        {t("{road_width} m road at {angle}°", {
          road_width: figure(site.road_width, 2),
          angle: figure(site.angle),
        })}
      </text>
      {[braking, start, end, right].map((at) => (
        <path key={at} class="cd-extension" d={`M${x(at)} ${middle + edge}V${dimensions}`} />
      ))}
      <Dimension from={x(braking)} to={x(start)} y={dimensions} />
      <text x={x(braking) - 6} y={dimensions + 4} text-anchor="end">
        {design.stopping_distance} m
      </text>
      <g class="cd-strong">
        <Dimension from={x(start)} to={x(end)} y={dimensions} label={`d = ${figure(end - start)} m`} below />
      </g>
      <Dimension from={x(end)} to={x(right)} y={dimensions} />
      <text x={x(right) + 6} y={dimensions + 4}>
        {figure(site.vehicle_length)} m
      </text>
      <Legend
        y={HEIGHT - 6}
        entries={[
          ["cd-zone", t("Danger zone")],
          ["cd-vehicle", t("Longest vehicle, just clear")],
        ]}
      />
      <Dimension from={WIDTH - 6 - bar * scale} to={WIDTH - 6} y={HEIGHT - 8} label={`${bar} m`} />
    </svg>
  );
}

/** A lorry, in metres from its tail. */
function Vehicle({ length, width }: { length: number; width: number }) {
  const cab = Math.min(2.3, length / 3);
  const body = { class: "cd-vehicle", y: -width / 2, height: width };
  return (
    <>
      <rect {...body} width={length - cab * 1.1} rx={0.15} />
      <rect {...body} x={length - cab} width={cab} rx={0.5} />
    </>
  );
}

/** The signs, lights and barriers on one side of the line. */
function Protection(props: { design: Calculation; entry: number; exit: number; edge: number }) {
  const { entry, exit, edge } = props;
  const { protection } = props.design.site;
  if (protection === "signs") {
    return <path class="cd-cross" d={`M${entry - 6} ${edge + 6}l12 12m0 -12l-12 12`} />;
  }
  return (
    <>
      {protection !== "lights" && <Barrier x={entry} pivot={edge + 6} />}
      {protection === "full-barriers" && <Barrier x={exit} pivot={-edge - 6} />}
      <g transform={`translate(${entry - 11} ${edge + 16})`}>
        <rect class="cd-signal" x={-5} y={-10} width={10} height={20} rx={5} />
        <circle class="cd-lamp" cy={-4.5} r={3} />
        <circle class="cd-lamp" cy={4.5} r={3} />
      </g>
    </>
  );
}

function Barrier({ x, pivot }: { x: number; pivot: number }) {
  const boom = `M${x} ${pivot}V0`;
  return (
    <g class="cd-barrier">
      <path d={boom} />
      <path d={boom} />
      <circle cx={x} cy={pivot} r={4} />
    </g>
  );
}
