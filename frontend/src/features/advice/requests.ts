/** API calls for advice and decisions. Their replies are shown as a command's are. */

import { api, networkPath } from "@/api/client";
import type { Answer } from "@/api/commands";
import type { AdviceView, ChangeIn, DecisionView, Outlook } from "@/api/schema";
import { t, translated } from "@/language/translate";
import type { Desk } from "@/state/desk";

/** A dispatcher's own change to how a train runs. */
export type Change = ChangeIn["change"];

export function accept(desk: Desk, advice: AdviceView) {
  return send(desk, translated(advice, "text"), `advice/${encodeURIComponent(advice.id)}/accept`);
}

export function dismiss(desk: Desk, { id }: AdviceView) {
  return send(desk, t("dismiss the advice"), `advice/${encodeURIComponent(id)}/dismiss`);
}

export function setMode(desk: Desk, mode: Outlook["mode"]) {
  return send(desk, mode === "automatic" ? t("follow all advice") : t("advise only"), "advice/mode", {
    mode,
  });
}

export function decide(desk: Desk, words: string, change: Change) {
  return send(desk, words, "decisions", { change });
}

export function withdraw(desk: Desk, { id }: DecisionView) {
  return send(desk, t("withdraw the decision"), `decisions/${encodeURIComponent(id)}`, undefined, "DELETE");
}

function send(desk: Desk, words: string, path: string, body?: object, method: "POST" | "DELETE" = "POST") {
  const request = () => api<Answer>(networkPath(desk.layout.id, path), { method, body, allow: [409] });
  return desk.sender.ask(words, request);
}
