/** Leader election among a desk's windows: each works out the same result from the same list. */

import type { Address } from "@/state/router";
import { canShow, type WindowKind } from "./popout";

/** The status that a window broadcasts to the others. */
export interface Peer {
  id: string;
  kind?: WindowKind;
  station?: string;
  isLive: boolean;
  /** It was live, and is no longer. */
  isLost: boolean;
  /** The browser lets it play sound. */
  isAudible: boolean;
  /** Epoch milliseconds. */
  focusedAt: number;
}

/** The window that plays sounds. One that has lost the server would miss new alarms, so it comes last. */
export function speakerOf(peers: Peer[]): Peer | undefined {
  return peers
    .filter(({ isAudible }) => isAudible)
    .sort((a, b) => +b.isLive - +a.isLive || (a.id < b.id ? -1 : 1))[0];
}

/** Where to show a view: in the window that is given over to it, or else in the console that was used last. */
export function hostOf(peers: Peer[], view: Address): Peer | undefined {
  const own = peers.find(({ kind, station }) => kind && canShow(kind, view) && station === view.station);
  return own ?? peers.filter(({ kind }) => !kind).sort((a, b) => b.focusedAt - a.focusedAt)[0];
}
