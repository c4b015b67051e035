/** The alarms and calls as a full page, as in their pop-out window. */

import { PageBar } from "@/controls/PageBar";
import { EmptyState, Loading } from "@/controls/status";
import { Calls } from "@/features/desks/Calls";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { AcknowledgeAll, AlarmList } from "./Alarms";

export function AlarmsPage() {
  const { connection, store } = useDesk();
  // Before the first snapshot, an empty list would claim that all is well.
  if (connection.status.value === "connecting")
    return <Loading title={t("Connecting to the interlocking…")} />;
  return (
    <section class="page-frame alarms-page" aria-label={t("Alarms")}>
      <PageBar title={t("Alarms")} window="alarms">
        <AcknowledgeAll />
      </PageBar>
      <div class="page-body">
        <Calls />
        <AlarmList />
        {store.alarms.value.length === 0 && (
          <EmptyState title={t("No alarms.")}>
            {t("A new one shows here, and sounds until it is acknowledged.")}
          </EmptyState>
        )}
      </div>
    </section>
  );
}
