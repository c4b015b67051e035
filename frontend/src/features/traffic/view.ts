/** What the traffic page shows. All of it is in the link, as in `#/NETWORK/traffic?show=tracks&station=LAJ`. */

import { signal } from "@preact/signals";
import { follow, linkTo, type Query, query, remember } from "@/state/router";

const PAGE = "traffic";
const WORDS = ["show", "corridor", "station", "train", "advice", "conflict"] as const;
/** `from` is epoch seconds, and absent while the chart follows the clock. `top` and `bottom` are metres. */
const NUMBERS = ["from", "minutes", "top", "bottom"] as const;

export type View = { [Key in (typeof WORDS)[number]]?: string } & {
  [Key in (typeof NUMBERS)[number]]?: number;
};

export const view = signal<View>({});
let shownNetwork = "";

export function parseView(asked: Query): View {
  const parsed: View = {};
  for (const key of WORDS) parsed[key] = asked[key] || undefined;
  for (const key of NUMBERS) {
    const number = Number(asked[key] || Number.NaN);
    if (Math.abs(number) < 1e11) parsed[key] = number;
  }
  return parsed;
}

function rounded(shown: View) {
  return Object.fromEntries(
    Object.entries(shown).map(([key, value]) => [key, typeof value === "number" ? Math.round(value) : value]),
  );
}

export function trafficLink(network: string, shown: View): string {
  return linkTo({ network, page: PAGE }, rounded(shown));
}

export function changeView(change: View): void {
  view.value = { ...view.peek(), ...change };
  remember({ network: shownNetwork, page: PAGE }, rounded(view.peek()));
}

/** A change that Back undoes. */
export function turnTo(change: View): void {
  follow(trafficLink(shownNetwork, { ...view.peek(), ...change }));
}

/** Returns the function that ends it. */
export function followView(network: string): () => void {
  shownNetwork = network;
  const stop = query.subscribe((asked) => (view.value = parseView(asked)));
  return () => {
    stop();
    view.value = {};
  };
}
