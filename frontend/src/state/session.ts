import { computed, signal } from "@preact/signals";
import { ApiError, api } from "@/api/client";
import type { Session } from "@/api/schema";
import { language } from "@/language/translate";

const YEAR_S = 365 * 24 * 3600;

/** Undefined until the server has been asked, and null when nobody is signed in. */
export const session = signal<Session | null | undefined>(undefined);

/** A good sign-in link is redirected, so a page at such an address came by a dead one. */
export const cameByDeadLink = signal(false);

export function noteDeadLink(): void {
  cameByDeadLink.value = location.pathname.startsWith("/sign-in/");
  if (cameByDeadLink.value) history.replaceState(null, "", `/${location.hash}`);
}

export async function refreshSession(): Promise<void> {
  try {
    const answer = await api<Session>("session");
    if (answer.language && answer.language !== language) location.reload();
    else session.value = answer;
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 401)) throw error;
    session.value = null;
  }
}

/** The browser's windows share one session, so each follows a sign-in, a sign-out or a language chosen in another. */
export function syncSessionAcrossWindows(): void {
  const channel = new BroadcastChannel("open-ctc.1.session");
  const own = computed(() => session.value && `${session.value.user} ${session.value.language}`);
  own.subscribe((standing) => standing !== undefined && channel.postMessage(standing));
  // If the server is down, the session is refreshed when the connection returns.
  channel.onmessage = ({ data }) => data !== own.peek() && refreshSession().catch(() => undefined);
}

export async function signIn(username: string, password: string): Promise<void> {
  await api("session", { body: { username, password } });
  await refreshSession();
  cameByDeadLink.value = false;
}

export async function signOut(): Promise<void> {
  await api("session", { method: "DELETE" });
  // Reloading drops the user's language for the browser's.
  if (session.peek()?.language) location.reload();
  else await refreshSession();
}

/** The choice is kept with the account, or before sign-in with the browser. */
export async function chooseLanguage(tag: string): Promise<void> {
  if (session.peek()) await api("session/language", { method: "PUT", body: { language: tag } });
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is kept from pages without TLS.
  else document.cookie = `ctc_language=${tag}; path=/; max-age=${YEAR_S}; samesite=lax`;
  location.reload();
}
