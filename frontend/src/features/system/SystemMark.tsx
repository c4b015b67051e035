import { ownWindow } from "@/features/windows/kind";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { linkTo } from "@/state/router";
import { Sign } from "./Sign";

const NEWS = {
  degraded: t("The system is degraded"),
  failed: t("The system has a failure"),
  unknown: t("The system's health is unknown"),
};

/** It goes by the heartbeats, so that hundreds of consoles need not keep asking. */
export function SystemMark() {
  const { connection, layout } = useDesk();
  const health = connection.status.value === "stale" ? "unknown" : connection.system.value;
  if (health === "ok" || ownWindow) return null;
  const page = linkTo({ network: layout.id, page: "system" });
  return (
    <a class="system-mark" data-health={health} href={page} title={NEWS[health]} aria-label={NEWS[health]}>
      <Sign health={health} />
      <span>{t("System")}</span>
    </a>
  );
}
