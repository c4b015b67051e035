import { popout } from "@/features/windows/popout";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { linkTo } from "@/state/router";
import { HealthIcon } from "./HealthIcon";

const LABELS = {
  degraded: t("The system is degraded"),
  failed: t("The system has a failure"),
  unknown: t("The system's health is unknown"),
};

/** The top bar's health warning. It reads the heartbeats, so that hundreds of consoles need not poll. */
export function SystemBadge() {
  const { connection, layout } = useDesk();
  const health = connection.status.value === "stale" ? "unknown" : connection.system.value;
  if (health === "ok" || popout) return null;
  const page = linkTo({ network: layout.id, page: "system" });
  return (
    <a
      class="system-badge"
      data-health={health}
      href={page}
      title={LABELS[health]}
      aria-label={LABELS[health]}
    >
      <HealthIcon health={health} />
      <span>{t("System")}</span>
    </a>
  );
}
