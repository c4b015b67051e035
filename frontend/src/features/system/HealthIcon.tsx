/** A health icon. Its shape and its colour each tell the health alone. */

import { t } from "@/language/translate";
import type { Health } from "./format";
import "./health-icon.css";

const DISC = "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13Z";

const SIGNS: Record<Health, { name: string; outline: string; mark: string }> = {
  ok: { name: t("health|Sound"), outline: DISC, mark: "m5.2 8.2 2 2 3.7-4.2" },
  idle: { name: t("health|Idle"), outline: DISC, mark: "M5.5 8h5" },
  starting: { name: t("part|Starting"), outline: DISC, mark: "M8 4.8V8l2.2 1.4" },
  unknown: {
    name: t("part|Unknown"),
    outline: "M8 .8 15.2 8 8 15.2.8 8Z",
    mark: "M6.4 6.6a1.6 1.6 0 1 1 2.4 1.3c-.5.3-.8.5-.8 1M8 11v.1",
  },
  degraded: { name: t("health|Degraded"), outline: "M8 1.6 15 14H1Z", mark: "M8 6.2v3.4M8 11.8v.1" },
  failed: { name: t("health|Failed"), outline: "M2 2h12v12H2Z", mark: "m5.5 5.5 5 5m0-5-5 5" },
};

export function HealthIcon({ health }: { health: Health }) {
  const { name, outline, mark } = SIGNS[health];
  return (
    <svg class="health-icon" data-health={health} viewBox="0 0 16 16" role="img" aria-label={name}>
      <path d={outline} />
      <path d={mark} />
    </svg>
  );
}
