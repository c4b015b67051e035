/** The element views and marks that highlight a row of the control table as a locked route. */

import type { ElementView } from "@/api/schema";
import type { Mark } from "@/state/store";
import type { SelectedRoute } from "./draft";

export function highlight(atRest: Record<string, ElementView>, chosen: SelectedRoute | null) {
  const views = new Map<string, ElementView>();
  const marks = new Map<string, Mark>();
  if (!chosen) return { views, marks };
  const { row, protection } = chosen;
  const change = (name: string, fields: object) => {
    const view = views.get(name) ?? atRest[name];
    if (view) views.set(name, { ...view, ...fields });
  };
  for (const name of protection.overlap) change(name, { use: "overlap" });
  for (const name of row.sections) change(name, { use: row.kind });
  const positions = { ...protection.flank_points, ...protection.overlap_points, ...row.points };
  for (const [name, position] of Object.entries(positions)) change(name, { position });
  const { flank_points, flank_signals, flank_sections } = protection;
  for (const name of [...Object.keys(flank_points), ...flank_signals, ...flank_sections])
    marks.set(name, "affected");
  change(row.start, { route: "locked" });
  marks.set(row.start, "selected");
  return { views, marks };
}
