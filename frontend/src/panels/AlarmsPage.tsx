/** The alarms and the calls with a whole page to themselves, as in their own window. */

import { useDesk } from "../desk/desk";
import { Calls } from "../desks/Calls";
import { t } from "../language/translate";
import { PageBar } from "../shell/PageBar";
import { Nothing, Waiting } from "../shell/states";
import { AcknowledgeAll, AlarmList } from "./Alarms";

export function AlarmsPage() {
  const { link, picture } = useDesk();
  // Before the first snapshot, an empty list would claim that all is well.
  if (link.status.value === "connecting") return <Waiting title={t("Connecting to the interlocking…")} />;
  return (
    <section class="titled alarms-page" aria-label={t("Alarms")}>
      <PageBar title={t("Alarms")} window="alarms">
        <AcknowledgeAll />
      </PageBar>
      <div class="page-body">
        <Calls />
        <AlarmList />
        {picture.alarms.value.length === 0 && (
          <Nothing title={t("No alarms.")}>
            {t("A new one shows here, and sounds until it is acknowledged.")}
          </Nothing>
        )}
      </div>
    </section>
  );
}
