/** The review page's links, which hold its whole state: `#/NETWORK/review?view=journal&station=ALF`. */

import { type Address, address, linkTo, navigate, type Values } from "@/state/router";
import { session } from "@/state/session";

export function reviewAddress(): Address {
  return { network: address.peek().network ?? session.peek()?.networks[0]?.id, page: "review" };
}

export function reviewLink(values: Values): string {
  return linkTo(reviewAddress(), values);
}

export function show(values: Values): void {
  navigate(reviewLink(values));
}
