/** A window of its own shows one view, and is told from a whole console by its address: `/?window=alarms#/…`. */

import type { Address } from "@/state/router";

/** The page that each kind keeps to. The diagram has none. */
const PAGE_OF = { diagram: undefined, graph: "traffic", alarms: "alarms" };

export type WindowKind = keyof typeof PAGE_OF;

const asked = new URLSearchParams(globalThis.location?.search).get("window");

/** Undefined in a whole console. */
export const ownWindow = (Object.keys(PAGE_OF) as WindowKind[]).find((kind) => kind === asked);

export function canShow(kind: WindowKind | undefined, { page }: Address): boolean {
  return !kind || PAGE_OF[kind] === page;
}
