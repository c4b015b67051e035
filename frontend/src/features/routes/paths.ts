/** Path search over the control table: the ends that a route from a signal can reach (rules R1, R17, R18). */

import type { Layout, RouteLayout } from "@/api/schema";

// Far enough to cross the next two stations. Longer chains are typed: lighting up a whole line helps nobody.
const MAX_CHAIN = 6;

/** One route, or a chain of them. */
export type Path = RouteLayout[];

type Table = Pick<Layout, "routes" | "lines">;

/** The best path to each end that runs over all of `via`. Like the interlocking, it keeps to routes that are set. */
export function pathsFrom(
  table: Table,
  start: string,
  kind: RouteLayout["kind"],
  via: string[],
  setEnd: (signal: string) => string | null = () => null,
): Map<string, Path> {
  const signalBefore = (path: Path, part: number) => {
    const previous = path[part - 1];
    return previous ? signalAfter(table, previous) : start;
  };
  const departures = (path: Path) =>
    path.filter(({ end }, part) => (setEnd(signalBefore(path, part)) ?? end) !== end).length;
  const better = (a: Path, b: Path) => departures(a) - departures(b) || reversePoints(a) - reversePoints(b);

  const found = new Map<string, Path>();
  const reached = new Set<string>();
  let paths: Path[] = [[]];
  for (let parts = 0; parts < (kind === "train" ? MAX_CHAIN : 1); parts++) {
    const longer = paths.flatMap((path) => {
      const onward = table.routes[signalBefore(path, path.length)] ?? [];
      return onward.filter((route) => route.kind === kind).map((route) => [...path, route]);
    });
    paths = [];
    for (const path of longer.sort(better)) {
      const end = path.at(-1)?.end ?? start;
      const sections = sectionsOf(path);
      const passed = via.filter((name) => sections.includes(name));
      const state = [end, path.at(-1)?.line, ...passed].join(" ");
      if (end === start || reached.has(state)) continue;
      reached.add(state);
      paths.push(path);
      if (passed.length === via.length && !found.has(end)) found.set(end, path);
    }
  }
  return found;
}

export function sectionsOf(path: Path): string[] {
  return path.flatMap((route) => route.sections);
}

/** The lines that a path runs onto, each with the station that has to be its sender. */
export function linesOf(table: Table, path: Path) {
  return path.flatMap((route) => {
    const line = lineOf(table, route);
    return line && route.line ? [{ line, sender: line.ends[route.line[1]] }] : [];
  });
}

function lineOf(table: Table, route: RouteLayout) {
  return route.kind === "train" && route.line ? table.lines.find((line) => line.id === route.end) : undefined;
}

function signalAfter(table: Table, route: RouteLayout): string {
  return route.line ? (lineOf(table, route)?.entries[1 - route.line[1]] ?? route.end) : route.end;
}

function reversePoints(path: Path): number {
  return path.flatMap((route) => Object.values(route.points)).filter((lie) => lie === "reverse").length;
}
