/** The hash router: `#/NETWORK`, `#/NETWORK/station/ID` or `#/NETWORK/PAGE`, with details in a query. */

import { batch, signal } from "@preact/signals";

export interface Address {
  network?: string;
  station?: string;
  page?: string;
}

export type Query = Record<string, string | undefined>;
export type Values = Record<string, string | number | boolean | null | undefined>;

// Browsers rate-limit `history.replaceState`, and a drag would exceed the limit.
const MAX_REWRITES = 5;
const PER_MS = 600;

export const address = signal<Address>({});
/** A new object on each navigation. `replaceQuery` does not change it. */
export const query = signal<Query>({});

let known = "";
let unwritten: string | null = null;
let rewrites = 0;

export function startRouter(): void {
  addEventListener("hashchange", read);
  read();
}

/** Makes `query` say what the URL does, for views that are about to be mounted again. */
export function refreshQuery(): void {
  write();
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

/** A malformed segment is kept as it is, so that the user is told that it names nothing. */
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

/** Navigates as a click on the link would, but synchronously. */
export function navigate(link: string): void {
  write();
  if (link !== location.hash) history.pushState(null, "", link);
  read();
}

export function goTo(destination: Address, values?: Values): void {
  navigate(linkTo(destination, values));
}

/** Stores the current view's details in the URL, without a history entry. */
export function replaceQuery(place: Address, values: Values): void {
  const { page, station } = address.peek();
  if (place.page !== page || place.station !== station) return;
  unwritten = linkTo(place, values);
  rewrite();
}

/** Throttled: writes at once if the rate limit allows, so that a reload finds it, and else when it does. */
function rewrite(): void {
  if (unwritten === null || rewrites >= MAX_REWRITES) return;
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

/** The current link. It always names the network, so that it still holds when the server has several. */
export function currentLink(network: string): string {
  write();
  return parseAddress(known).network ? known : linkTo({ network });
}
