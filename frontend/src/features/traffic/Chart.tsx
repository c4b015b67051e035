/** The base of both charts: the time axis, the now line, gestures and the tooltip. */

import { useSignal } from "@preact/signals";
import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { useGestures } from "./gestures";
import { type Range, within } from "./ranges";
import { ticks } from "./ticks";
import { changeView } from "./view";

export const MARGIN = { top: 30, right: 16, bottom: 12 };
/** Fits landscape A4 and Letter, under the heading. */
const PAPER_WIDTH = 980;
const PAPER_HEIGHT = 620;
const PADDING = 12;

export interface Frame {
  times: Range;
  distances: Range;
  /** The plot's edges, in pixels. */
  across: Range;
  down: Range;
  x: ScaleLinear<number, number>;
  y: ScaleLinear<number, number>;
}

interface Props {
  label: string;
  times: Range;
  /** Without it, `y` maps 0…1 onto the plot. */
  distances?: Range;
  /** A fixed height; otherwise the chart fills its place. */
  height?: number;
  left: number;
  /** Drawn under the plot, and not cut off at its edges. */
  axis: (frame: Frame) => ComponentChildren;
  children: (frame: Frame) => ComponentChildren;
}

export function Chart({ label, times, distances, height: fixed, left, axis, children }: Props) {
  const { connection, time } = useDesk();
  const now = connection.now.value;
  const [box, measured] = useSize();
  const [width, height] = [Math.max(measured.width, left + 100), Math.max(fixed ?? measured.height, 100)];
  const [right, top, bottom] = [width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const padding = distances ? PADDING : 0;
  const frame: Frame = {
    times,
    distances: distances ?? [0, 1],
    across: [left, right],
    down: [top, bottom],
    x: scaleLinear(times, [left, right]),
    y: scaleLinear(distances ?? [0, 1], [top + padding, bottom - padding]),
  };
  const gestures = useGestures(frame, now, Boolean(distances));
  const present = Math.max(left, Math.min(right, frame.x(now)));
  const rect = (from: number, to: number) => (
    <rect x={from} y={top} width={to - from} height={bottom - top} />
  );
  const isClear = (x: number) => x > left + 12 && (!within(now, times) || Math.abs(x - present) > 42);

  return (
    <div
      ref={box}
      class="chart"
      style={fixed ? { flex: "none", height: `${fixed}px` } : undefined}
      role="application"
      aria-label={label}
      aria-description={t(
        "Arrow keys pan, plus and minus zoom, Home returns to now, Tab reaches each train.",
      )}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the keys that pan and zoom
      tabIndex={0}
      {...gestures}
    >
      <svg viewBox={`0 0 ${width} ${height}`} role="presentation">
        <defs>
          <clipPath id="chart-plot">{rect(left, right)}</clipPath>
          <clipPath id="chart-past">{rect(left, present)}</clipPath>
          <clipPath id="chart-future">{rect(present, right)}</clipPath>
          <pattern
            id="chart-hatch"
            width="7"
            height="7"
            patternUnits="userSpaceOnUse"
            patternTransform="rotate(45)"
          >
            <path d="M1 0v7" />
          </pattern>
        </defs>
        <g class="past">{rect(left, present)}</g>
        <text class="date" x={left - 10} y={top - 10}>
          {time.day(times[0])}
        </text>
        {ticks(times, right - left, time).map((tick) => (
          <g
            key={tick.time}
            class="tick"
            data-kind={tick.kind}
            transform={`translate(${frame.x(tick.time)})`}
          >
            <line y1={top} y2={bottom} />
            {isClear(frame.x(tick.time)) && (
              <text y={top - 10}>{tick.kind === "midnight" ? time.shortDay(tick.time) : tick.label}</text>
            )}
          </g>
        ))}
        {axis(frame)}
        {within(now, times) && (
          <g class="now" transform={`translate(${present})`}>
            <line y1={top - 5} y2={bottom} />
            <rect x={-23} y={top - 24} width={46} height={19} rx={4} />
            <text y={top - 10}>{time.minutes(now)}</text>
          </g>
        )}
        <g clip-path="url(#chart-plot)">{children(frame)}</g>
      </svg>
      <Tooltip />
    </div>
  );
}

/** The props that make a shape select its train, by pointer or key, and give it a tooltip. */
export function selectable(key: string, tooltip: string) {
  const choose = () => changeView({ train: key });
  return {
    pointing: { "data-tooltip": tooltip, onClick: choose },
    button: {
      role: "button" as const,
      tabindex: 0,
      "aria-label": tooltip,
      onKeyDown: (event: KeyboardEvent) => (event.key === "Enter" || event.key === " ") && choose(),
    },
  };
}

/** Shows the `data-tooltip` of whatever is under the pointer. */
function Tooltip() {
  const tooltip = useSignal<{ text: string; x: number; y: number; width: number; height: number } | null>(
    null,
  );
  const anchor = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const chart = anchor.current?.parentElement;
    if (!chart) return;
    const show = ({ target, clientX, clientY }: PointerEvent) => {
      const text = (target as Element).closest("[data-tooltip]")?.getAttribute("data-tooltip");
      const { left, top, width, height } = chart.getBoundingClientRect();
      tooltip.value = text ? { text, x: clientX - left, y: clientY - top, width, height } : null;
    };
    chart.onpointermove = show;
    chart.onpointerleave = () => (tooltip.value = null);
  }, []);
  const { text, x = 0, y = 0, width = 0, height = 0 } = tooltip.value ?? {};
  const style = {
    ...(x < width / 2 ? { left: `${x + 14}px` } : { right: `${width - x + 14}px` }),
    ...(y < height / 2 ? { top: `${y + 14}px` } : { bottom: `${height - y + 14}px` }),
  };
  return (
    <div ref={anchor} class="card tooltip" role="tooltip" hidden={!text} style={style}>
      {text}
    </div>
  );
}

/** The chart's measured size, or the page's while printing, so that its text keeps its size. */
function useSize() {
  const box = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [printing, setPrinting] = useState(false);
  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const measure = () => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    const listening = new AbortController();
    measure();
    observer.observe(element);
    addEventListener("beforeprint", () => setPrinting(true), listening);
    addEventListener("afterprint", () => setPrinting(false), listening);
    return () => {
      observer.disconnect();
      listening.abort();
    };
  }, []);
  return [box, printing ? { width: PAPER_WIDTH, height: PAPER_HEIGHT } : size] as const;
}
