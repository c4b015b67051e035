/** Derailers, the arrows of lines, and level crossings. */

import type { CrossingShape, CrossingView, DerailerView, Lineside, LineView, Marker } from "@/api/schema";
import { isResting } from "@/features/crossings/format";
import { type Box, grown, rectangle } from "./boxes";
import { useDiagram, useElement } from "./context";
import { arrowBox, crossingBox, derailerBox } from "./footprints";
import { LANE } from "./geometry";

function Target({ box }: { box: Box }) {
  return (
    <>
      <rect class="target" {...rectangle(grown(box, 3))} />
      <rect class="ring" {...rectangle(grown(box, 1))} rx={5} />
    </>
  );
}

/** A wedge that sits on the rail while it is on, and stands clear of it, hollow, while it is off. */
export function Derailer({ derailer }: { derailer: Marker }) {
  const { view, attributes } = useElement<DerailerView>(derailer.name);
  const { x, y, heading } = derailer;
  return (
    <g
      class="derailer"
      {...attributes}
      data-position={view?.position}
      data-locked={view?.locked || undefined}
    >
      <Target box={derailerBox(derailer)} />
      <path
        class="wedge"
        transform={`translate(${x} ${y}) scale(${heading})`}
        d={view?.position === "off" ? "M3 -5.5h9v-6.5z" : "M3 0h9v4v-13z"}
      />
    </g>
  );
}

/** The way that trains may run. A request blinks as a hollow head the other way; no direction is two hollow heads. */
export function LineArrow({ arrow, ends }: { arrow: Lineside; ends?: [string, string] }) {
  const { view, attributes } = useElement<LineView>(arrow.name);
  const sender = view?.sender ?? null;
  const asking = view?.requested ? (sender === null ? ends?.indexOf(view.requested) : 1 - sender) : undefined;
  return (
    <g
      class="line-arrow"
      {...attributes}
      data-direction={view?.direction ?? undefined}
      data-requested={view?.requested ?? undefined}
    >
      <Target box={arrowBox(arrow)} />
      <g transform={`translate(${arrow.x} ${arrow.y + arrow.side * LANE}) scale(${arrow.heading} 1)`}>
        <path
          class="shaft"
          d={sender === null || view?.requested ? "M-3 0h6" : `M${sender ? 9 : -9} 0H${sender ? -3 : 3}`}
        />
        {[0, 1].map((end) => {
          const state =
            end === sender ? "given" : end === asking ? "asked" : sender === null ? "unset" : null;
          return (
            state && <path key={end} class={`head ${state}`} d={end ? "M-3 -4v8l-7 -4z" : "M3 -4v8l7 -4z"} />
          );
        })}
      </g>
    </g>
  );
}

const BARRIER_ANGLES = { open: 0, warning: 0, lowering: 45, closed: 90, raising: 45 };

/** A diamond or a cross, before the road and on the right of the track for the driver who reads it. */
const CONTROL_SIGNALS = { working: "M-9 6l3 3l-3 3l-3 -3z", faulty: "M-11.5 6.5l5 5m0 -5l-5 5" };

/** The road, which lies under the tracks. */
export function Road({ crossing }: { crossing: CrossingShape }) {
  const { x, top, bottom } = crossing;
  return <rect class="road" x={x - 5} y={top - 19} width={10} height={bottom - top + 38} />;
}

export function CrossingSymbol({ crossing }: { crossing: CrossingShape }) {
  const { view, attributes } = useElement<CrossingView>(crossing.name);
  const plan = useDiagram().layout.crossings[crossing.name];
  const { x, top, bottom, protection } = crossing;
  const sides = [`translate(${x} ${bottom})`, `translate(${x} ${top}) rotate(180)`];
  if (protection === "signs") {
    return (
      <g class="passive-crossing">
        {sides.map((side) => (
          <path key={side} transform={side} d="M-3.5 9l7 6m0 -6l-7 6" />
        ))}
      </g>
    );
  }
  const angle = BARRIER_ANGLES[view?.state ?? "open"];
  const arm = (hand: number, length: number) => (
    <g transform={`scale(${hand} 1) translate(7 7) rotate(${angle})`}>
      <path class="barrier" d={`M0 0v${length}`} />
      <path class="stripes" d={`M0 0v${length}`} />
    </g>
  );
  return (
    <g
      class="crossing"
      {...attributes}
      data-state={view?.state}
      data-resting={isResting(plan, view) || undefined}
      data-health={view?.health}
      data-lights={view?.lights}
      data-control={view?.control ?? undefined}
    >
      <Target box={crossingBox(crossing)} />
      {sides.map((side) => (
        <g key={side} transform={side}>
          <circle class="road-light first" cx={-2.6} cy={16.6} r={1.9} />
          <circle class="road-light second" cx={2.6} cy={16.6} r={1.9} />
          {protection !== "lights" && arm(1, protection === "full-barriers" ? 6.7 : 9)}
          {protection === "full-barriers" && arm(-1, 6.7)}
          {view?.control && <path class="control-signal" d={CONTROL_SIGNALS[view.control]} />}
        </g>
      ))}
    </g>
  );
}
