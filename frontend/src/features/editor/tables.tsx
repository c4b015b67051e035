/** One station's control table and conflict matrix. */

import type { ProtectionRow, RouteRow } from "@/api/schema";
import { Empty } from "@/controls/buttons";
import { t } from "@/language/translate";
import type { Positions } from "@/state/elements";
import type { SelectedRoute } from "./draft";

const MAX_MATRIX = 120;
const POSITIONS: Record<string, string> = { normal: "N", reverse: "R" };

interface Props {
  rows: RouteRow[];
  chosen: SelectedRoute | null;
  onChoose: (chosen: SelectedRoute | null) => void;
}

export function ControlTable({ rows, chosen, onChoose }: Props) {
  const hasVia = rows.some((row) => row.via.length);
  const line = (row: RouteRow, protection: ProtectionRow, place: number) => {
    const isChosen = chosen?.protection === protection;
    const own = (names: string[]) => names.map((name) => short(row, name)).join(" ");
    const overlap = protection.overlap.filter((name) => !(name in protection.overlap_points));
    const path = [own([row.start]), own([row.end]), ...(hasVia ? [own(row.via)] : []), own(row.sections)];
    return (
      <tr
        key={`${row.number} ${place}`}
        tabindex={0}
        aria-selected={isChosen}
        data-kind={row.kind}
        data-further={place > 0 || undefined}
        data-conflicts={chosen?.row.conflicts.includes(row.number) || undefined}
        onClick={() => onChoose(isChosen ? null : { row, protection })}
        onKeyDown={(event) => press(event, () => onChoose({ row, protection }))}
      >
        <th>
          {place ? (
            <span class="visually-hidden">{row.number}</span>
          ) : (
            `${row.number}${row.slow && row.kind === "train" ? "*" : ""}`
          )}
        </th>
        <td>{place ? "" : row.kind === "train" ? t("route|train") : t("route|shunt")}</td>
        {[...path, own(positions(row.points))].map((text, column) => (
          <td key={column}>{place ? "" : text}</td>
        ))}
        <td>{own([...positions(protection.overlap_points), ...overlap])}</td>
        <td>{own(positions(protection.flank_points))}</td>
        <td>{own(protection.flank_signals)}</td>
        <td>{own(protection.flank_sections)}</td>
        <td class="dim">{place ? "" : ranges(row.conflicts)}</td>
      </tr>
    );
  };
  const headings = [
    ...[
      t("number|No"),
      t("Kind"),
      t("From"),
      t("To"),
      ...(hasVia ? [t("Via")] : []),
      t("Sections"),
      t("Points"),
    ],
    ...[t("Overlap"), t("Flank points"), t("At stop"), t("flank|Clear"), t("Conflicts")],
  ];
  return (
    <table class="listing ed-routes" aria-label={t("Control table")}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.flatMap((row) => [row, ...row.other_overlaps].map((each, place) => line(row, each, place)))}
      </tbody>
      <caption class="dim">
        {t(
          "N is normal and R reverse. A route marked * is slow. A row with no number is another way for the overlap to lie.",
        )}
      </caption>
    </table>
  );
}

export function ConflictMatrix({ rows, chosen, onChoose }: Props) {
  if (rows.length > MAX_MATRIX)
    return (
      <Empty>{t("There are too many routes for a matrix. The control table lists their conflicts.")}</Empty>
    );
  return (
    <table class="ed-matrix" style={{ "--routes": rows.length }} aria-label={t("Conflict matrix")}>
      <thead>
        <tr>
          <td colSpan={2} />
          {rows.map(({ number }) => (
            <th key={number}>{number}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr
            key={row.number}
            tabindex={0}
            aria-selected={chosen?.row === row}
            data-kind={row.kind}
            onClick={() => onChoose(chosen?.row === row ? null : { row, protection: row })}
            onKeyDown={(event) => press(event, () => onChoose({ row, protection: row }))}
          >
            <th>{row.number}</th>
            <th>
              {short(row, row.start)} → {short(row, row.end)}
              <span class="dim"> {row.via.map((name) => short(row, name)).join(" ")}</span>
            </th>
            {rows.map(({ number }) => (
              <td key={number} data-self={number === row.number || undefined}>
                {row.conflicts.includes(number) && "×"}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
      <caption class="dim">{t("× marks two routes that can never be set together.")}</caption>
    </table>
  );
}

/** A row's keydown handler: the arrow keys move the selection. */
function press(event: KeyboardEvent, choose: () => void): void {
  const row = event.currentTarget as HTMLElement;
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  if (event.key === "Enter") choose();
  if (!(next instanceof HTMLElement)) return;
  event.preventDefault();
  next.focus();
  if (next.ariaSelected !== "true") next.click();
}

function short({ station }: RouteRow, name: string): string {
  return name.startsWith(`${station}.`) ? name.slice(station.length + 1) : name;
}

function positions(points: Positions): string[] {
  return Object.entries(points).map(([name, lie]) => `${name}:${POSITIONS[lie] ?? lie}`);
}

function ranges(numbers: number[]): string {
  const words = numbers.map((number, place) => {
    if (numbers[place - 1] !== number - 1) return ` ${number}`;
    return numbers[place + 1] === number + 1 ? "" : `\u2060–\u2060${number}`;
  });
  return words.join("").trim();
}
