/** Hooks for the form's inputs, which are kept in the URL, and for the server's calculation of them. */

import { useEffect, useState } from "preact/hooks";
import { api, askUntilAnswered } from "@/api/client";
import type { Calculation, CrossingForm, FormGroup, InputProblem, InvalidSite } from "@/api/schema";
import { useDesk } from "@/state/desk";
import { draftOf } from "@/state/drafts";
import { address, type Query, query, replaceQuery } from "@/state/router";

/** What was typed, by input name. The server reads it; a missing name stands for the default. */
export type Entered = Record<string, string>;
export type Method = Calculation["method"];

export const EXAMPLE: Entered = { speed: "100" };
const DEBOUNCE_MS = 150;

function queryOf(entered: Entered): string {
  return String(new URLSearchParams(Object.entries(entered).filter(([, text]) => text.trim())));
}

/** The link's inputs, or with none in it those that the user typed last. */
export function useEntered(): [Entered, (entered: Entered) => void] {
  const { session, layout } = useDesk();
  const typed = draftOf(session.user, layout.id, "crossing design", EXAMPLE);
  const enteredIn = (asked: Query) => (Object.keys(asked).length ? (asked as Entered) : typed.peek());
  const [entered, setEntered] = useState(() => enteredIn(query.peek()));
  useEffect(() => query.subscribe((asked) => setEntered(enteredIn(asked))), []);
  const enter = (changed: Entered) => {
    setEntered(changed);
    typed.value = changed;
    replaceQuery(address.peek(), changed);
  };
  return [entered, enter];
}

interface Answer {
  groups: FormGroup[];
  /** The last one that could be calculated. */
  design?: Calculation;
  problems: InputProblem[];
  /** Why the server gave no answer. */
  failure?: string;
}

export function useCalculation(entered: Entered): Answer & { retry: () => void } {
  const [answer, setAnswer] = useState<Answer>({ groups: [], problems: [] });
  const [attempt, setAttempt] = useState(0);
  const inputs = queryOf(entered);
  useEffect(() => {
    const update = (change: Partial<Answer>) => setAnswer((last) => ({ ...last, ...change }));
    return askUntilAnswered(
      () =>
        Promise.all([
          answer.groups.length ? answer : api<CrossingForm>("crossing-design/inputs"),
          api<Calculation | InvalidSite>(`crossing-design?${inputs}`, { allow: [422] }),
        ]),
      ([{ groups }, found]) => {
        const outcome = "problems" in found ? { problems: found.problems } : { design: found, problems: [] };
        update({ groups, failure: undefined, ...outcome });
      },
      (failure) => update({ failure }),
      answer.groups.length ? DEBOUNCE_MS : 0,
    );
  }, [inputs, attempt]);
  return { ...answer, retry: () => setAttempt(attempt + 1) };
}
