import type { Aspect } from "@/state/elements";

export interface Lamp {
  colour: "red" | "yellow" | "green" | "white";
  flashing: boolean;
}

const steady = (colour: Lamp["colour"]): Lamp => ({ colour, flashing: false });
const flashing = (colour: Lamp["colour"]): Lamp => ({ colour, flashing: true });

/** Rules S1 and S2: the lit lamps, from the top of the signal down. */
export const LAMPS: Record<Aspect, Lamp[]> = {
  dark: [],
  stop: [steady("red")],
  clear: [steady("green")],
  caution: [steady("yellow")],
  "clear-expect-slow": [flashing("green")],
  "slow-caution": [flashing("yellow"), steady("yellow")],
  "slow-clear": [flashing("yellow"), steady("green")],
  "slow-expect-slow": [flashing("yellow"), flashing("green")],
  callon: [steady("red"), flashing("yellow")],
  shunt: [steady("white")],
  "expect-stop": [steady("yellow")],
  "expect-clear": [steady("green")],
  "expect-slow": [flashing("green")],
};
