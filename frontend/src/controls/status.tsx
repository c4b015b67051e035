/** The loading, empty, not-found and error states that all pages share. */

import type { ComponentChildren } from "preact";
import type { FetchResult } from "@/api/useFetch";
import { t } from "@/language/translate";
import "./status.css";

export function Loading({ title = t("Loading…") }: { title?: string }) {
  return (
    <div class="empty-state loading" role="status">
      <h2>{title}</h2>
    </div>
  );
}

interface EmptyStateProps {
  title: string;
  children?: ComponentChildren;
  /** A button or a link that leads on. */
  action?: ComponentChildren;
}

export function EmptyState({ title, children, action }: EmptyStateProps) {
  return (
    <div class="empty-state" role="status">
      <h2>{title}</h2>
      {children && <p class="dim">{children}</p>}
      {action}
    </div>
  );
}

/** Shown when the URL names something that does not exist. `back` is the nearest page that does. */
export function NotFound({ back, children }: { back: string; children: ComponentChildren }) {
  const action = (
    <a class="button" href={back}>
      {t("Go on without it")}
    </a>
  );
  return (
    <EmptyState title={t("This link leads to nothing here")} action={action}>
      {children}
    </EmptyState>
  );
}

export function ErrorMessage({ message, onRetry }: { message: string; onRetry?: () => void }) {
  return (
    <p class="error" role="alert">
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
    <div class="fetched" aria-busy={answer.isLoading}>
      <FetchStatus answer={answer} />
      {answer.value !== undefined && children(answer.value)}
    </div>
  );
}

/** Only a fetch's loading or error state, for a page that lays out the value itself. */
export function FetchStatus({ answer: { value, error, reload } }: { answer: FetchResult<unknown> }) {
  if (error) return <ErrorMessage message={error} onRetry={reload} />;
  return value === undefined ? <Loading /> : null;
}
