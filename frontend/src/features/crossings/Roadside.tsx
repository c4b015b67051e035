/** The crossing as a road user sees it. */

import type { CrossingLayout, CrossingView } from "@/api/schema";
import { t, translate } from "@/language/translate";

const MARKERS = [104, 130, 156, 182, 208];
const ANGLES = { up: -80, moving: -40, down: 0 };

interface Props {
  plan: CrossingLayout;
  view: CrossingView;
  secondsLeft: number | null;
}

export function Roadside({ plan, view, secondsLeft }: Props) {
  const barriers = Object.entries(view.barriers);
  return (
    <svg
      class="roadside"
      viewBox="0 0 312 92"
      role="img"
      aria-label={t("The road is {state}", { state: translate(view.state) })}
      data-lights={view.lights}
      data-markers={view.markers}
    >
      <path class="carriageway" d="M112 60h88l44 32H68z" />
      <path class="rails" d="M0 62h312M0 66h312" />
      {view.markers && MARKERS.map((x) => <circle key={x} class="marker" cx={x} cy={86} r={2.2} />)}
      <g transform="translate(266 0)">
        <path class="post" d="M0 12v76" />
        <path class="cross" d="M-13 6l26 14m0 -14l-26 14" />
        <rect class="housing" x={-17} y={27} width={34} height={17} rx={8.5} />
        <circle class="lamp" cx={-8} cy={35.5} r={5.5} />
        <circle class="lamp second" cx={8} cy={35.5} r={5.5} />
        {view.countdown && (
          <>
            <rect class="housing" x={-14} y={49} width={28} height={18} rx={3} />
            <text y={63}>{view.countdown === "counting" && secondsLeft}</text>
          </>
        )}
      </g>
      {barriers.map(([name, position], index) => (
        // The first stands on the road user's own side, and those after it farther off, across the road.
        <g key={name} transform={index ? `translate(80 ${78 - 5 * index})` : "translate(238 76) scale(-1 1)"}>
          <path class="post" d="M0 0v12" />
          <g class="boom" style={{ rotate: `${ANGLES[position]}deg` }}>
            <Boom
              length={plan.protection === "full-barriers" ? 76 : 70}
              broken={index === 0 && view.faults.includes("barrier")}
            />
          </g>
        </g>
      ))}
    </svg>
  );
}

function Boom({ length, broken }: { length: number; broken: boolean }) {
  const shape = broken ? "M-6 0H30m5 2l30 11" : `M-6 0H${length}`;
  return (
    <>
      <path class="paint" d={shape} />
      <path class="bands" d={shape} />
    </>
  );
}
