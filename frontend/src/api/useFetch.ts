import { useEffect, useState } from "preact/hooks";
import { api, isTransient, messageOf, RETRY_MS } from "./client";

export interface FetchResult<Value> {
  /** The last successful response. It is kept while the next one loads. */
  value?: Value;
  error?: string;
  isLoading: boolean;
  reload: () => void;
}

interface RefetchOptions {
  /** Refetches when this changes. */
  version?: unknown;
  refreshMs?: number;
}

/** Fetches `path` from the API, and again whenever it changes or the server was away. */
export function useFetch<Value>(
  path: string,
  { version, refreshMs }: RefetchOptions = {},
): FetchResult<Value> {
  const [result, setResult] = useState<{ path?: string; value?: Value; error?: string }>({});
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    let isWanted = true;
    let timer: number | undefined;
    async function ask() {
      let pause = refreshMs;
      try {
        const value = await api<Value>(path);
        if (isWanted) setResult({ path, value });
      } catch (error) {
        if (isTransient(error)) pause ??= RETRY_MS;
        // A failed refresh must not take away a page that somebody is writing in.
        const kept = (old: typeof result) => (old.path === path ? old.value : undefined);
        if (isWanted) setResult((old) => ({ path, value: kept(old), error: messageOf(error) }));
      }
      if (isWanted && pause) timer = window.setTimeout(ask, pause);
    }
    void ask();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [path, version, refreshMs, attempt]);
  return { ...result, isLoading: result.path !== path, reload: () => setAttempt((last) => last + 1) };
}
