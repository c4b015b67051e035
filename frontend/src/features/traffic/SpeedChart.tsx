/** A train's quickest run over its booked way: speed and its limit over distance, above the line's height. */

import type { SpeedCurve, TrainView } from "@/api/schema";
import { useFetch } from "@/api/useFetch";
import { Fetched } from "@/controls/status";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

const [WIDTH, HEIGHT] = [328, 176];
const [LEFT, RIGHT, TOP, BASE, HILLS, BOTTOM] = [26, 322, 18, 126, 134, 158];

type Point = [number, number];

export function SpeedChart({ train }: { train: TrainView }) {
  const path = `trains/${encodeURIComponent(train.number)}/runtime?date=${train.date}`;
  const version = train.calls.map((call) => call.station + call.stops).join();
  const answer = useFetch<SpeedCurve>(useDesk().pathTo(path), { version });
  return <Fetched answer={answer}>{(curve) => <Curve curve={curve} />}</Fetched>;
}

function Curve({ curve }: { curve: SpeedCurve }) {
  const top = 20 * Math.ceil(Math.max(1, ...curve.limits.map(([, speed]) => speed)) / 20);
  const x = (metres: number) => LEFT + ((RIGHT - LEFT) * metres) / (curve.metres || 1);
  const y = (speed: number) => BASE - ((BASE - TOP) * speed) / top;
  const drawn = (points: Point[]) => points.map(([metres, speed]) => `${x(metres)},${y(speed)}`).join(" ");
  const limits = stretches(curve.limits, curve.metres).flatMap(([from, to, speed]): Point[] => [
    [from, speed],
    [to, speed],
  ]);
  const ground = heights(curve);
  const levels = ground.map(([, height]) => height);
  const lowest = Math.min(...levels);
  const scale = (BOTTOM - HILLS - 2) / Math.max(20, Math.max(...levels) - lowest);
  const hills = ground.map(([metres, height]) => `${x(metres)},${BOTTOM - 2 - (height - lowest) * scale}`);
  return (
    <figure class="speed-chart">
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={t("Speed over distance")}>
        <text y={10}>km/h</text>
        {ticks(top, 4).map((speed) => (
          <g key={speed}>
            <line x1={LEFT} x2={RIGHT} y1={y(speed)} y2={y(speed)} />
            <text x={LEFT - 4} y={y(speed) + 4} text-anchor="end">
              {speed}
            </text>
          </g>
        ))}
        {ticks(curve.metres, 6)
          .filter((metres) => x(metres) < RIGHT - 30)
          .map((metres) => (
            <text key={metres} x={x(metres)} y={HEIGHT - 4} text-anchor="middle">
              {metres / 1000}
            </text>
          ))}
        <text x={RIGHT} y={HEIGHT - 4} text-anchor="end">
          km
        </text>
        <polygon points={`${LEFT},${BOTTOM} ${hills.join(" ")} ${RIGHT},${BOTTOM}`} />
        <polyline class="limit" points={drawn(limits)} />
        <polyline class="speed" points={drawn(curve.speeds)} />
        {curve.places.map((place, index) => (
          <circle key={index} class={place.stops ? "stop" : ""} cx={x(place.metres)} cy={BASE} r={3}>
            <title>{place.name}</title>
          </circle>
        ))}
      </svg>
      <figcaption class="dim">
        <span class="speed">{t("Speed")}</span> <span class="limit">{t("Limit")}</span>{" "}
        <span class="height">{t("Height")}</span>
        <p>
          {curve.stock
            ? t("Rolling stock: {stock}", { stock: curve.stock })
            : t("No rolling stock is given.")}
        </p>
        <p>
          {t("At full power: {minutes} min for {km} km, without the time at stops.", {
            minutes: Math.round(curve.seconds / 60),
            km: Math.round(curve.metres / 1000),
          })}
        </p>
      </figcaption>
    </figure>
  );
}

/** From, to and the value, for values that each hold from a place on. */
function stretches(steps: Point[], end: number): [number, number, number][] {
  return steps.map(([from, value], index) => [from, steps[index + 1]?.[0] ?? end, value]);
}

function heights(curve: SpeedCurve): Point[] {
  const points: Point[] = [[0, 0]];
  let height = 0;
  for (const [from, to, perMille] of stretches(curve.gradients, curve.metres)) {
    height += ((to - from) * perMille) / 1000;
    points.push([to, height]);
  }
  return points;
}

function ticks(highest: number, most: number): number[] {
  const unit = 10 ** Math.floor(Math.log10(Math.max(highest, most) / most));
  const step = unit * ([1, 2, 4, 5].find((factor) => highest / (unit * factor) <= most) ?? 10);
  return Array.from({ length: Math.floor(highest / step) + 1 }, (_, index) => index * step);
}
