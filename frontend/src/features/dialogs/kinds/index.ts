/** The element dialog's description of each kind of element. */

import type { ElementView } from "@/api/schema";
import { crossing } from "@/features/crossings/kind";
import { translate } from "@/language/translate";
import type { ElementKind } from "@/state/elements";
import type { Kind } from "../kind";
import { line } from "./line";
import { signal } from "./signal";
import { station } from "./station";
import { derailer, point, section } from "./track";
import { zone } from "./zone";

const KINDS: { [Name in ElementKind]?: Kind<ElementView & { kind: Name }> } = {
  section,
  diamond: section,
  point,
  derailer,
  signal,
  line,
  crossing,
  station,
  zone,
};

const PLAIN: Kind<ElementView> = {
  title: ({ view }) => translate(view.kind),
  facts: () => [],
  actions: () => [],
};

export function kindOf(view: ElementView): Kind<ElementView> {
  return (KINDS[view.kind] as Kind<ElementView> | undefined) ?? PLAIN;
}
