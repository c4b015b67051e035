/** A level crossing's kinds, states and durations, in words. */

import type { CrossingLayout, CrossingView } from "@/api/schema";
import { t } from "@/language/translate";
import type { Holder } from "@/state/elements";

export const PROTECTIONS: Record<CrossingLayout["protection"], string> = {
  lights: t("lights alone"),
  "half-barriers": t("half-barriers"),
  "full-barriers": t("full barriers"),
  signs: t("signs alone"),
};

export const WORKINGS: Record<CrossingLayout["working"], string> = {
  automatic: t("automatic"),
  routes: t("worked by routes"),
  hand: t("worked by hand"),
  "control-signals": t("with control signals"),
};

export const HOLDERS: Record<Holder, string> = {
  train: t("a train"),
  route: t("a route"),
  hand: t("command"),
  key: t("the shunting key"),
  "second-line": t("the second line"),
};

export function durationText(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  if (hours) return `${hours} h ${minutes} min`;
  return minutes ? `${minutes} min ${whole % 60} s` : `${whole} s`;
}

/** The address if it is http(s): a network file must not be able to put a script behind a link. */
export function webAddress(address: string | null): string | null {
  return address && /^https?:\/\//i.test(address) ? address : null;
}

/** Whether a crossing is closed because that is how it rests, and not for a train. */
export function isResting(plan: CrossingLayout | undefined, view: CrossingView | undefined): boolean {
  return Boolean(plan?.rests_closed) && view?.state === "closed" && view.health === "ok";
}
