/** Sends commands, and holds the server's last answer: accepted, refused, or to be confirmed. */

import { computed, signal } from "@preact/signals";
import { ApiError, messageOf } from "@/api/client";
import { type Answer, postCommand, postInstruction } from "@/api/commands";
import type { ObstacleView, ToConfirm } from "@/api/schema";
import { t } from "@/language/translate";
import type { Mark } from "@/state/store";

export interface Refusal {
  command: string;
  obstacles: ObstacleView[];
  /** What was to be sent after it. */
  unsent: string[];
}

export type Reply = { command: string } & (
  | { kind: "accepted"; warnings: ObstacleView[] }
  | ({ kind: "refused" } & Refusal)
  | { kind: "confirm"; challenge: ToConfirm }
  | { kind: "failed"; message: string }
);

export class CommandSender {
  readonly reply = signal<Reply | null>(null);

  readonly marks = computed<[string, Mark][]>(() => {
    const reply = this.reply.value;
    const obstacles = (list: ObstacleView[]) =>
      list.map(({ element }): [string, Mark] => [element, "obstacle"]);
    if (reply?.kind === "refused") return obstacles(reply.obstacles);
    if (reply?.kind !== "confirm") return [];
    const affected = reply.challenge.affected.map((name): [string, Mark] => [name, "affected"]);
    return [...affected, ...obstacles(reply.challenge.warnings)];
  });

  constructor(
    private readonly network: string,
    /** Why nothing may be sent now, if that is so. */
    private readonly whyBlocked: () => string | null,
  ) {}

  /** Sends commands in order for as long as they are accepted, and says whether all were. */
  async send(...commands: string[]): Promise<boolean> {
    for (const [index, command] of commands.entries()) {
      const unsent = commands.slice(index + 1);
      if (!(await this.ask(command, () => postCommand(this.network, command), unsent))) return false;
    }
    return true;
  }

  /** Sends commands that do not depend on each other. Those refused are shown together, at the end. */
  async sendEach(...commands: string[]): Promise<void> {
    const refusals: Refusal[] = [];
    for (const command of commands) {
      const reply = await this.answer(command, () => postCommand(this.network, command), []);
      if (reply.kind === "refused") refusals.push(reply);
      else this.show(reply);
      if (reply.kind === "failed") return;
    }
    const [command, ...unsent] = refusals.map((each) => each.command);
    const obstacles = new Map(refusals.flatMap((each) => each.obstacles).map((each) => [each.message, each]));
    if (command) this.show({ kind: "refused", command, unsent, obstacles: [...obstacles.values()] });
  }

  confirm(command: string, { confirmation }: ToConfirm, reason: string): Promise<boolean> {
    return this.ask(command, () => postCommand(this.network, command, { confirmation, reason }));
  }

  instruct(instruction: string): Promise<boolean> {
    return this.ask(instruction, () => postInstruction(this.network, instruction));
  }

  fail(command: string, message: string): void {
    this.reply.value = { kind: "failed", command, message };
  }

  dismiss(): void {
    this.reply.value = null;
  }

  /** Sends any request that is answered as a command is. `command` is its label for the user. */
  async ask(command: string, request: () => Promise<Answer>, unsent: string[] = []): Promise<boolean> {
    const reply = await this.answer(command, request, unsent);
    this.show(reply);
    return reply.kind === "accepted";
  }

  private show(reply: Reply): void {
    // A confirmation stays open while something else, such as an acknowledgement, is accepted.
    const open = this.reply.value;
    const interrupts =
      reply.kind === "accepted" && open?.kind === "confirm" && open.command !== reply.command;
    if (!interrupts) this.reply.value = reply;
  }

  private async answer(command: string, request: () => Promise<Answer>, unsent: string[]): Promise<Reply> {
    const whyBlocked = this.whyBlocked();
    if (whyBlocked) return { kind: "failed", command, message: whyBlocked };
    try {
      return replyTo(command, await request(), unsent);
    } catch (error) {
      // A command whose answer was lost may still have been carried out.
      const unsure = error instanceof ApiError && (error.status === 0 || error.status >= 500);
      const advice = unsure ? ` ${t("Check the picture before you send it again.")}` : "";
      return { kind: "failed", command, message: messageOf(error) + advice };
    }
  }
}

function replyTo(command: string, answer: Answer, unsent: string[]): Reply {
  if ("confirmation" in answer) return { kind: "confirm", command, challenge: answer };
  if (answer.accepted) return { kind: "accepted", command, warnings: answer.warnings ?? [] };
  return { kind: "refused", command, obstacles: answer.obstacles, unsent };
}
