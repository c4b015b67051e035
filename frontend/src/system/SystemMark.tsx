import { useDesk } from "../desk/desk";
import { t } from "../language/translate";
import { linkTo } from "../state/address";
import { ownWindow } from "../windows/kind";
import { Sign } from "./Sign";

const NEWS = {
  degraded: t("The system is degraded"),
  failed: t("The system has a failure"),
  unknown: t("The system's health is unknown"),
};

/** It goes by the heartbeats, so that hundreds of consoles need not keep asking. */
export function SystemMark() {
  const { link, layout } = useDesk();
  const health = link.status.value === "stale" ? "unknown" : link.system.value;
  if (health === "ok" || ownWindow) return null;
  const page = linkTo({ network: layout.id, page: "system" });
  return (
    <a class="system-mark" data-health={health} href={page} title={NEWS[health]} aria-label={NEWS[health]}>
      <Sign health={health} />
      <span>{t("System")}</span>
    </a>
  );
}
