/** A small railway for the unit tests: two loops, A and B, with the line AB between them.
 *
 *   Au> ─ W1 ─ 1 ─ So1> ─ W2 ─ AB ─ Au> ─ W1 ─ 1 ─ So1> ─ W2
 *          ╲── 2 ─ So2> ──╱                ╲── 2 ─ So2> ──╱
 */

import type { AlarmView, ElementLayout, Layout, RouteLayout, SignalView } from "@/api/schema";

function route(end: string, sections: string[], more: Partial<RouteLayout> = {}): RouteLayout {
  return { end, kind: "train", via: [], sections, points: {}, overlap: [], line: null, ...more };
}

function entries(id: string) {
  return [
    route(`${id}.So2`, [`${id}.W1`, `${id}.2`], { points: { [`${id}.W1`]: "reverse" } }),
    route(`${id}.So1`, [`${id}.W1`, `${id}.1`], { points: { [`${id}.W1`]: "normal" } }),
  ];
}

function elements(owner: string): [string, ElementLayout][] {
  const kinds = {
    Au: "signal",
    So1: "signal",
    So2: "signal",
    W1: "point",
    W2: "point",
    1: "section",
    2: "section",
  };
  return Object.entries(kinds).map(([name, kind]) => [`${owner}.${name}`, { kind, owner } as ElementLayout]);
}

export const LOOPS = {
  stations: [
    { id: "A", name: "Alfa" },
    { id: "B", name: "Čačak" },
  ],
  lines: [
    { id: "AB", system: "apb", one_way: false, ends: ["A", "B"], entries: [null, "B.Au"], blocks: ["AB.B1"] },
  ],
  elements: Object.fromEntries([
    ...elements("A"),
    ...elements("B"),
    ["AB.B1", { kind: "section", owner: "AB" }],
  ]),
  routes: {
    "A.Au": entries("A"),
    "A.So1": [route("AB", ["A.W2"], { line: ["AB", 0] }), route("A.W2", ["A.W2"], { kind: "shunt" })],
    "A.So2": [route("AB", ["A.W2"], { line: ["AB", 0], points: { "A.W2": "reverse" } })],
    "B.Au": entries("B"),
  } as Layout["routes"],
} as Layout;

export function signalView(more: Partial<SignalView> = {}): SignalView {
  const atRest: Partial<SignalView> = {
    kind: "signal",
    aspect: "stop",
    alarms: [],
    queued: [],
    approach: null,
  };
  return { ...atRest, ...more } as SignalView;
}

export function alarm(more: Partial<AlarmView>): AlarmView {
  return {
    cause: "lamp",
    priority: 2,
    message: "",
    advice: "",
    since: 0,
    active: true,
    message_phrase: null,
    acknowledged: false,
    ...more,
  };
}
