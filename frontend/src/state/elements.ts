/** Names for the parts of an element's view, which the API's schema leaves unnamed. */

import type {
  CrossingView,
  ElementLayout,
  ElementView,
  RouteLayout,
  SectionView,
  SignalView,
} from "@/api/schema";

export type ElementKind = ElementView["kind"];
export type SignalKind = NonNullable<ElementLayout["signal_kind"]>;
export type Aspect = SignalView["aspect"];
export type Use = NonNullable<SectionView["use"]>;
export type CrossingState = CrossingView["state"];
export type Holder = CrossingView["held_by"][number];
/** Points and derailers, each with the way that it must lie. */
export type Positions = RouteLayout["points"];
