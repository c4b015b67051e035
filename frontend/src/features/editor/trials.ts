import { api, networkPath } from "@/api/client";
import type { TrialView } from "@/api/schema";
import { address, goTo } from "@/state/router";
import { refreshSession } from "@/state/session";

/** Ends a trial, and returns to the editor if the trial is being shown. */
export async function closeTrial({ id, beside, number }: TrialView): Promise<void> {
  await api(networkPath(beside, `trials/${number}`), { method: "DELETE" });
  if (address.peek().network === id) goTo({ network: beside, page: "editor" });
  await refreshSession();
}
