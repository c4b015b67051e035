import { useEffect, useState } from "preact/hooks";
import { checkCommand, type Verdict } from "@/api/commands";
import { useDesk } from "@/state/desk";

// A pointer that only passes over an element asks nothing.
const SETTLE_MS = 120;

/** What a command would meet. Null until that is known: it is only a hint, and sending gives the real answer. */
export function useCommandCheck(command: string | null): Verdict | null {
  const { layout } = useDesk();
  const [known, setKnown] = useState<{ command: string; verdict: Verdict } | null>(null);
  useEffect(() => {
    if (command === null) return;
    const timer = setTimeout(() => {
      checkCommand(layout.id, command).then(
        (verdict) => setKnown({ command, verdict }),
        () => setKnown(null),
      );
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [layout.id, command]);
  return known?.command === command ? known.verdict : null;
}
