import { expect, test } from "vitest";
import { LOOPS } from "@/state/samples";
import { sectionsOf } from "./paths";
import { RouteSelection } from "./selection";

const from = (start: string, turnsLine = false) =>
  new RouteSelection(LOOPS, start, { setEnd: () => null, turnsLine: () => turnsLine });

test("the ends of chains light up, into the next station", () => {
  expect([...from("A.Au").paths.value.keys()].sort()).toEqual(["A.So1", "A.So2", "AB", "B.So1", "B.So2"]);
});

test("a chain takes the path with the fewest reverse points", () => {
  expect(sectionsOf(from("A.Au").paths.value.get("B.So2") ?? [])).toEqual([
    "A.W1",
    "A.1",
    "A.W2",
    "B.W1",
    "B.2",
  ]);
});

test("a chain keeps to a route that is set", () => {
  const setEnd = (signal: string) => (signal === "A.Au" ? "A.So2" : null);
  const selection = new RouteSelection(LOOPS, "A.Au", { setEnd, turnsLine: () => false });
  expect(sectionsOf(selection.paths.value.get("AB") ?? [])).toEqual(["A.W1", "A.2", "A.W2"]);
});

test("via leaves only the ends that can be reached that way, and goes into the command", () => {
  const selection = from("A.Au");
  expect(selection.toggleVia("A.2")).toBe(true);
  expect(selection.endAt("A.So1")).toBeNull();
  expect(selection.commandTo("AB")).toBe("route A.Au AB via A.2");
  expect(selection.toggleVia("A.1")).toBe(false);
  expect(selection.via.value).toEqual(["A.2"]);
});

test("a block stands for its line, and hovering previews the path", () => {
  const selection = from("A.So1");
  selection.hovered.value = selection.endAt("AB.B1");
  expect(Object.fromEntries(selection.marks.value)).toMatchObject({
    "A.So1": "selected",
    "A.W2": "preview",
    AB: "candidate",
  });
});

test("the command follows the choices", () => {
  const selection = from("A.So1", true);
  selection.queued.value = true;
  expect(selection.commandTo("AB")).toBe("queue A.So1 AB turn");
  selection.kind.value = "shunt";
  expect([...selection.paths.value.keys()]).toEqual(["A.W2"]);
  expect(selection.commandTo("A.W2")).toBe("shunt A.So1 A.W2");
});

test("a siding is offered beside the train routes, as the end of a shunt route", () => {
  const routes = LOOPS.routes["A.So1"] ?? [];
  const toSiding = routes.flatMap((route) =>
    route.kind === "shunt" ? [{ ...route, end: "A.S1", sections: ["A.W2", "A.S1"] }] : [],
  );
  const layout = { ...LOOPS, routes: { ...LOOPS.routes, "A.So1": [...routes, ...toSiding] } };
  const selection = new RouteSelection(layout, "A.So1", { setEnd: () => null, turnsLine: () => false });
  expect(selection.marks.value.get("A.S1")).toBe("candidate");
  expect(selection.commandTo("A.S1")).toBe("shunt A.So1 A.S1");
  expect(selection.commandTo("AB")).toBe("route A.So1 AB");
  // A train route runs over this one, so a click there chooses the path.
  expect(selection.endAt("A.W2")).toBeNull();
  selection.queued.value = true;
  expect(selection.endAt("A.S1")).toBeNull();
});
