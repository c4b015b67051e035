import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf, RETRY_MS } from "@/api/client";
import { t } from "@/language/translate";
import { EmptyState, Loading } from "./status";

interface Props<Value> {
  what: string;
  load: () => Promise<Value>;
  /** Shown below a failure. */
  why?: ComponentChildren;
  children: (value: Value) => ComponentChildren;
}

/** Loads a value once, with loading and error states, retrying on failure. A new `key` loads afresh. */
export function Loader<Value>({ what, load, why, children }: Props<Value>) {
  const [result, setResult] = useState<{ value: Value } | { error: string } | null>(null);
  useEffect(() => {
    if (result && "value" in result) return;
    const attempt = () =>
      load().then(
        (value) => setResult({ value }),
        (error) => setResult({ error: messageOf(error) }),
      );
    const timer = setTimeout(attempt, result ? RETRY_MS : 0);
    return () => clearTimeout(timer);
  }, [result]);

  if (result && "value" in result) return <>{children(result.value)}</>;
  if (!result) return <Loading title={t("Loading {what}…", { what })} />;
  // A browser never retries a failed dynamic import, and after an upgrade the chunk has another name.
  const reload = (
    <button type="button" onClick={() => location.reload()}>
      {t("Reload")}
    </button>
  );
  return (
    <>
      <EmptyState title={t("Cannot load {what}", { what })} action={reload}>
        {t("{error} Trying again…", { error: result.error })}
      </EmptyState>
      {why}
    </>
  );
}
