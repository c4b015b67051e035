/** The warning that stands over whatever is drawn from a forecast that is out of date. */

import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";

export function StaleForecast() {
  const { store, connection, time } = useDesk();
  const outlook = store.outlook.value;
  if (!outlook?.stale) return null;
  const minutes = Math.max(0, Math.floor((connection.now.value - outlook.time) / 60));
  return (
    <p class="stale-forecast warning" role="status">
      {t("The forecast is out of date: it was made at {time}, {minutes} min ago.", {
        time: time.minutes(outlook.time),
        minutes,
      })}{" "}
      {outlook.forecast_revision !== outlook.revision && t("It lacks the latest changes.")}
    </p>
  );
}
