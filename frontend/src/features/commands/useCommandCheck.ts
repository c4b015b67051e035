import { useEffect, useState } from "preact/hooks";
import { checkCommand } from "@/api/commands";
import type { VerdictView } from "@/api/schema";
import { useDesk } from "@/state/desk";

// Debounced, so that a pointer passing over an element sends no request.
const DEBOUNCE_MS = 120;

/** A dry run of a command: its obstacles and warnings, or null until known. Only sending is authoritative. */
export function useCommandCheck(command: string | null): VerdictView | null {
  const { layout } = useDesk();
  const [known, setKnown] = useState<{ command: string; check: VerdictView } | null>(null);
  useEffect(() => {
    if (command === null) return;
    const timer = setTimeout(() => {
      checkCommand(layout.id, command).then(
        (check) => setKnown({ command, check }),
        () => setKnown(null),
      );
    }, DEBOUNCE_MS);
    return () => clearTimeout(timer);
  }, [layout.id, command]);
  return known?.command === command ? known.check : null;
}
