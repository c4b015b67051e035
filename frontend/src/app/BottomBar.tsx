import { useEffect } from "preact/hooks";
import { CommandLine } from "@/features/command-line/CommandLine";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { NOT_CERTIFIED } from "./EntryPage";

const ACCEPTED_SHOWN_MS = 4000;

/** The command line, with a brief note of the last accepted command. */
export function BottomBar() {
  const { sender, layout } = useDesk();
  const reply = sender.reply.value;
  const accepted = reply?.kind === "accepted" && reply.warnings.length === 0 ? reply : null;
  useEffect(() => {
    if (!accepted) return;
    const timer = setTimeout(() => sender.reply.peek() === accepted && sender.dismiss(), ACCEPTED_SHOWN_MS);
    return () => clearTimeout(timer);
  }, [sender, accepted]);

  return (
    <footer class="bottom-bar">
      <CommandLine />
      <p class="accepted" role="status">
        {accepted && (
          <>
            <strong>{t("Accepted")}</strong> <code>{accepted.command}</code>
          </>
        )}
      </p>
      <small class="dim note" title={layout.note ?? undefined}>
        {layout.note}
      </small>
      <small class="dim">{NOT_CERTIFIED}</small>
    </footer>
  );
}
