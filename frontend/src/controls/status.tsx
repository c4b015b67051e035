/** How every page says that it is loading, that it has nothing to show, or that something went wrong. */

import type { ComponentChildren } from "preact";
import type { FetchResult } from "@/api/useFetch";
import { t } from "@/language/translate";
import "./status.css";

export function Loading({ title = t("Loading…") }: { title?: string }) {
  return (
    <div class="nothing waiting" role="status">
      <h2>{title}</h2>
    </div>
  );
}

interface EmptyStateProps {
  title: string;
  children?: ComponentChildren;
  /** A button or a link that leads on. */
  way?: ComponentChildren;
}

export function EmptyState({ title, children, way }: EmptyStateProps) {
  return (
    <div class="nothing" role="status">
      <h2>{title}</h2>
      {children && <p class="dim">{children}</p>}
      {way}
    </div>
  );
}

/** In place of a view that a link names, and that there is not. `back` is the nearest that there is. */
export function NotFound({ back, children }: { back: string; children: ComponentChildren }) {
  const way = (
    <a class="button" href={back}>
      {t("Go on without it")}
    </a>
  );
  return (
    <EmptyState title={t("This link leads to nothing here")} way={way}>
      {children}
    </EmptyState>
  );
}

export function ErrorMessage({ message, onRetry }: { message: string; onRetry?: () => void }) {
  return (
    <p class="trouble" role="alert">
      <span class="grow">{message}</span>
      {onRetry && (
        <button type="button" onClick={onRetry}>
          {t("Try again")}
        </button>
      )}
    </p>
  );
}

interface FetchedProps<Value> {
  answer: FetchResult<Value>;
  children: (value: Value) => ComponentChildren;
}

export function Fetched<Value>({ answer, children }: FetchedProps<Value>) {
  return (
    <div class="answered" aria-busy={answer.isLoading}>
      <FetchStatus answer={answer} />
      {answer.value !== undefined && children(answer.value)}
    </div>
  );
}

/** The wait or the failure alone, for a page that lays out the answer itself. */
export function FetchStatus({ answer: { value, error, reload } }: { answer: FetchResult<unknown> }) {
  if (error) return <ErrorMessage message={error} onRetry={reload} />;
  return value === undefined ? <Loading /> : null;
}
