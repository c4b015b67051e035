/** Pop-out windows, which show one view each and are told by their URL: `/?window=alarms#/…`. */

import type { Address } from "@/state/router";

/** The page that each kind keeps to. The diagram has none. */
const PAGE_OF = { diagram: undefined, graph: "traffic", alarms: "alarms" };

export type WindowKind = keyof typeof PAGE_OF;

const asked = new URLSearchParams(globalThis.location?.search).get("window");

/** This window's kind. Undefined in a full console. */
export const popout = (Object.keys(PAGE_OF) as WindowKind[]).find((kind) => kind === asked);

export function canShow(kind: WindowKind | undefined, { page }: Address): boolean {
  return !kind || PAGE_OF[kind] === page;
}
