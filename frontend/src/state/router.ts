/** Every view has a link: `#/NETWORK`, `#/NETWORK/station/ID` or `#/NETWORK/PAGE`, and its details in a query. */

import { batch, signal } from "@preact/signals";

export interface Address {
  network?: string;
  station?: string;
  page?: string;
}

export type Query = Record<string, string | undefined>;
export type Values = Record<string, string | number | boolean | null | undefined>;

// Browsers limit how often the address may be rewritten, and a drag would pass that.
const MOST_REWRITES = 5;
const PER_MS = 600;

export const address = signal<Address>({});
/** A new object for each link that is followed. What a view only remembers does not change it. */
export const query = signal<Query>({});

let known = "";
let unwritten: string | null = null;
let rewrites = 0;

export function followAddress(): void {
  addEventListener("hashchange", read);
  read();
}

function read(): void {
  [known, unwritten] = [location.hash, null];
  batch(() => {
    address.value = parseAddress(known);
    query.value = parseQuery(known);
  });
}

export function parseAddress(hash: string): Address {
  const [network, page, station] = hash
    .replace(/^#\/?|\?.*/g, "")
    .split("/")
    .map(decoded);
  if (!network) return {};
  return page === "station" ? { network, station } : { network, page: page || undefined };
}

export function parseQuery(hash: string): Query {
  return Object.fromEntries(new URLSearchParams(hash.replace(/^[^?]*\??/, "")));
}

/** A damaged word is kept as it is, so that the user is told that it names nothing. */
function decoded(word: string): string {
  try {
    return decodeURIComponent(word);
  } catch {
    return word;
  }
}

export function withQuery(path: string, values: Values): string {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length
    ? `${path}?${new URLSearchParams(given.map(([key, value]) => [key, `${value}`]))}`
    : path;
}

export function linkTo({ network, station, page }: Address, values: Values = {}): string {
  const parts = station ? [network, "station", station] : [network, page];
  return withQuery(
    `#/${parts.flatMap((part) => (part ? [encodeURIComponent(part)] : [])).join("/")}`,
    values,
  );
}

/** As a click on the link would, but at once. */
export function follow(link: string): void {
  write();
  if (link !== location.hash) history.pushState(null, "", link);
  read();
}

export function goTo(destination: Address, values?: Values): void {
  follow(linkTo(destination, values));
}

/** Keeps the present view's details in its link, with no step in the browser's history. */
export function remember(place: Address, values: Values): void {
  const { page, station } = address.peek();
  if (place.page !== page || place.station !== station) return;
  unwritten = linkTo(place, values);
  rewrite();
}

/** At once if the limit allows, so that a reload finds it; and else as soon as it does. */
function rewrite(): void {
  if (unwritten === null || rewrites >= MOST_REWRITES) return;
  write();
  rewrites++;
  setTimeout(() => {
    rewrites--;
    rewrite();
  }, PER_MS);
}

function write(): void {
  // A link that has just been followed, and is not yet read, must not be written over.
  if (unwritten !== null && location.hash === known) {
    history.replaceState(null, "", unwritten);
    known = location.hash;
  }
  unwritten = null;
}

/** It names its network even where the address does not, so that it holds when the server has more. */
export function presentLink(network: string): string {
  write();
  return parseAddress(known).network ? known : linkTo({ network });
}
