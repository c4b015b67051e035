/** Polls the system's health, and tells when the last answer is too old to trust. */

import { useEffect, useState } from "preact/hooks";
import type { System, SystemPart } from "@/api/schema";
import { useFetch } from "@/api/useFetch";

const REFRESH_MS = 1000;
const RETRY_MS = 3500;
const STALE_AFTER_MS = 4000;

export interface Report extends System {
  /** When it came, in seconds by the browser's clock. */
  at: number;
  /** Nothing newer has come for too long, so no part is shown as sound. */
  isStale: boolean;
}

export function useSystem() {
  const answer = useFetch<System>("system", { refreshMs: REFRESH_MS });
  const [report, setReport] = useState<Report>();
  useEffect(() => {
    const system = answer.value;
    if (!system) return;
    const at = Date.now() / 1000;
    setReport({ ...system, at, isStale: false });
    const stale: Report = { ...system, parts: system.parts.map(unknown), consoles: [], at, isStale: true };
    // A request that was caught by the database's failure hangs, where the next one would be answered.
    const timers = [setTimeout(answer.reload, RETRY_MS), setTimeout(() => setReport(stale), STALE_AFTER_MS)];
    return () => timers.forEach(clearTimeout);
  }, [answer.value]);
  return { ...answer, value: report };
}

function unknown(part: SystemPart): SystemPart {
  return {
    ...part,
    health: "unknown",
    state: "unknown",
    effect: "ok",
    spare: false,
    lasted: null,
    detail: "",
    figures: {},
  };
}
