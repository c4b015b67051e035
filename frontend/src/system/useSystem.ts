import { useEffect, useState } from "preact/hooks";
import { useAnswer } from "../api/useAnswer";
import type { Part, System } from "./types";

const REFRESH_MS = 1000;
const BELIEVED_MS = 4000;

export interface Report extends System {
  /** When it came, in seconds by the browser's clock. */
  at: number;
  /** Nothing newer has come for too long, so no part is shown as sound. */
  isStale: boolean;
}

export function useSystem() {
  const answer = useAnswer<System>("system", { refreshMs: REFRESH_MS });
  const [report, setReport] = useState<Report>();
  useEffect(() => {
    const system = answer.value;
    if (!system) return;
    const at = Date.now() / 1000;
    setReport({ ...system, at, isStale: false });
    const doubted: Report = { ...system, parts: system.parts.map(unknown), consoles: [], at, isStale: true };
    const timer = setTimeout(() => setReport(doubted), BELIEVED_MS);
    return () => clearTimeout(timer);
  }, [answer.value]);
  return { ...answer, value: report };
}

function unknown(part: Part): Part {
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
