/** Commands and the instructor's instructions, which the server answers alike. */

import type { Accepted, Refused } from "@/api/schema";
import { api, networkPath } from "./client";
import type { ToConfirm, VerdictView } from "./schema";

export type Answer = Accepted | Refused | ToConfirm;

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
  return api<VerdictView>(networkPath(network, "commands/check"), { body: { command } });
}
