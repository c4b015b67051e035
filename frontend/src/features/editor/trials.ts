import { api, networkPath } from "@/api/client";
import { address, goTo } from "@/state/router";
import { refreshSession } from "@/state/session";
import type { Trial } from "@/state/types";

export async function closeTrial({ id, beside, number }: Trial): Promise<void> {
  await api(networkPath(beside, `trials/${number}`), { method: "DELETE" });
  if (address.peek().network === id) goTo({ network: beside, page: "editor" });
  await refreshSession();
}
