import { useSignal } from "@preact/signals";
import { messageOf } from "./client";

/** Runs one async action at a time, with its busy flag and the last error's message. */
export function useAction() {
  const busy = useSignal(false);
  const error = useSignal<string | null>(null);
  async function attempt(work: () => Promise<unknown>): Promise<void> {
    if (busy.value) return;
    [busy.value, error.value] = [true, null];
    await work().catch((failure) => (error.value = messageOf(failure)));
    busy.value = false;
  }
  return { attempt, busy: busy.value, error: error.value };
}
