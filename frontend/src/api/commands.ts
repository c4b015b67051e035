/** Commands and the instructor's instructions, which the server answers alike. */

import type { Obstacle } from "@/state/types";
import { api, networkPath } from "./client";

export interface CommandCheck {
  obstacles: Obstacle[];
  registered: boolean;
  warnings: Obstacle[];
  affected: string[];
}

export interface Challenge {
  confirmation: string;
  warnings: Obstacle[];
  affected: string[];
  expires_in: number;
}

export type Answer =
  { accepted: true; warnings?: Obstacle[] } | { accepted: false; obstacles: Obstacle[] } | Challenge;

export function postCommand(
  network: string,
  command: string,
  proof?: { confirmation: string; reason: string },
) {
  return api<Answer>(networkPath(network, "commands"), { body: { command, ...proof }, allow: [409] });
}

export function postInstruction(network: string, instruction: string) {
  return api<Answer>(networkPath(network, "instructions"), { body: { instruction }, allow: [409] });
}

export function checkCommand(network: string, command: string) {
  return api<CommandCheck>(networkPath(network, "commands/check"), { body: { command } });
}
