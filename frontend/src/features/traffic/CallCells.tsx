/** A call in a table: its track, its planned times, and its actual or forecast ones. */

import type { CallView } from "@/api/schema";
import { localName } from "@/features/diagram/text";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { trackOf } from "./calls";
import { CallTime } from "./format";

export function CallHeadings({ first }: { first: string[] }) {
  return (
    <thead>
      <tr>
        {[...first, t("Track")].map((heading) => (
          <th key={heading}>{heading}</th>
        ))}
        <th colSpan={2}>{t("Planned")}</th>
        <th colSpan={2}>
          {t("Actual,")} <i>{t("forecast")}</i>
        </th>
      </tr>
    </thead>
  );
}

export function CallCells({ call, isCancelled }: { call: CallView; isCancelled: boolean }) {
  const { time } = useDesk();
  const { stops, arrival, departure } = call;
  return (
    <>
      <td>{localName(trackOf(call) ?? "")}</td>
      <td class="dim arrival">{stops ? arrival && time.minutes(arrival) : t("pass")}</td>
      <td class="dim">{departure && time.minutes(departure)}</td>
      {isCancelled ? (
        <td class="cancelled" colSpan={2}>
          {t("cancelled")}
        </td>
      ) : (
        <>
          <td class="arrival">{stops && <CallTime call={call} event="arrival" />}</td>
          <td>
            <CallTime call={call} event="departure" />
          </td>
        </>
      )}
    </>
  );
}
