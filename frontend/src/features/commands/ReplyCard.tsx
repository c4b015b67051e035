/** The card for a refusal, warning or confirmation. It floats clear of the elements that it marks. */

import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { CloseButton } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { Confirmation } from "./Confirmation";
import { ObstacleList } from "./ObstacleList";
import { remediesFor } from "./remedies";
import type { Refusal, Reply } from "./sender";

/** The marked elements, and an open form, which the user may have to correct. */
const KEPT_IN_SIGHT = "[data-mark], details[open] > form";

export function ReplyCard() {
  const reply = useDesk().sender.reply.value;
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (reply && holder.current) keepClearOfMarks(holder.current);
  }, [reply]);
  return (
    <div ref={holder} class="reply">
      {reply && <Content reply={reply} />}
    </div>
  );
}

function keepClearOfMarks(holder: HTMLElement): void {
  const marked = [...document.querySelectorAll(KEPT_IN_SIGHT)].map((mark) => mark.getBoundingClientRect());
  const coveredAt = (edge: string) => {
    holder.dataset.edge = edge;
    const { top, bottom } = holder.getBoundingClientRect();
    return marked.filter((box) => box.bottom > top && box.top < bottom).length;
  };
  holder.dataset.edge = coveredAt("top") < coveredAt("bottom") ? "top" : "bottom";
}

function Content({ reply }: { reply: Reply }) {
  const { command } = reply;
  switch (reply.kind) {
    case "accepted":
      return reply.warnings.length === 0 ? null : (
        <Card kind="caution" title={t("Accepted, but")} command={command}>
          <ObstacleList obstacles={reply.warnings} />
        </Card>
      );
    case "refused":
      return (
        <Card kind="refusal" title={t("Refused")} command={command}>
          <ObstacleList obstacles={reply.obstacles} />
          <Remedies refusal={reply} />
        </Card>
      );
    case "confirm":
      return (
        <Confirmation key={reply.challenge.confirmation} command={command} challenge={reply.challenge} />
      );
    case "failed":
      return (
        <Card kind="refusal" title={t("Not done")} command={command}>
          <p class="lead">{reply.message}</p>
        </Card>
      );
  }
}

function Remedies({ refusal }: { refusal: Refusal }) {
  const desk = useDesk();
  const remedies = remediesFor(refusal, desk);
  if (!remedies.length) return null;
  return (
    <footer>
      {remedies.map(({ label, commands }, index) => (
        <button
          type="button"
          key={label}
          class={index ? "" : "primary"}
          onClick={() => desk.send(...commands)}
        >
          {label}
        </button>
      ))}
    </footer>
  );
}

function Card(props: { kind: string; title: string; command: string; children: ComponentChildren }) {
  const { sender } = useDesk();
  return (
    <section class={`card ${props.kind}`} role="alert">
      <header>
        <h2>{props.title}</h2>
        <code class="grow">{props.command}</code>
        <CloseButton label={t("card|Dismiss")} onClick={() => sender.dismiss()} />
      </header>
      {props.children}
    </section>
  );
}
