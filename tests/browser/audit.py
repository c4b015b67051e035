"""What is wrong with a page as it stands: what axe-core finds, and text that does not fit."""

from functools import cache
from pathlib import Path

FRONTEND = Path(__file__).parents[2] / "frontend"


def faults_of(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(_axe())
    return page.evaluate(_VIOLATIONS) + misfits_of(page)


def misfits_of(page):
    return page.evaluate(_MISFITS)


@cache
def _axe():
    return (FRONTEND / "node_modules/axe-core/axe.min.js").read_text("utf-8") + ";0"


_VIOLATIONS = """async () => {
  const { violations } = await axe.run({ resultTypes: ["violations"] });
  return violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map(({ target, failureSummary }) => `${id}: ${target}: ${failureSummary}`));
}"""

# Text may scroll, and prose may end in an ellipsis. None may be cut off, or spill out of its control or the
# window. A control shows its whole label, and only a table, a drawing or code may scroll sideways.
_MISFITS = """() => {
  const misfits = new Set();
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode()); ) {
    const own = text.parentElement;
    if (!text.data.trim() || !own.checkVisibility()) continue;
    if (own.closest("svg, option, .visually-hidden, .skip")) continue;
    const range = new Range();
    range.selectNode(text);
    const { left, right, top, bottom, width } = range.getBoundingClientRect();
    for (let holder = own; holder && width; holder = holder.parentElement) {
      const style = getComputedStyle(holder);
      if (/auto|scroll/.test(style.overflow)) {
        if (holder.scrollWidth > holder.clientWidth + 1 && right > holder.getBoundingClientRect().right + 1
            && !own.closest("table, figure, pre, .cm-editor"))
          misfits.add(`scrolls sideways in ${holder.localName}.${holder.className}`);
        break;
      }
      if (style.textOverflow === "ellipsis" && !holder.matches("button, a")) break;
      const bounds = holder.matches("html, button, .button, .card, .page-bar, .top-bar, .sidebar");
      const box = holder.getBoundingClientRect();
      const beyond = Math.max(box.left - left, right - box.right, box.top - top - 2, bottom - box.bottom - 2);
      if ((bounds || style.overflow !== "visible") && beyond > 1) {
        misfits.add(`does not fit in ${holder.localName}.${holder.className}: ${text.data}`);
        break;
      }
    }
  }
  const pen = new OffscreenCanvas(0, 0).getContext("2d");
  for (const field of document.querySelectorAll("select, input:placeholder-shown")) {
    if (!field.checkVisibility()) continue;
    const { font, paddingLeft, paddingRight } = getComputedStyle(field);
    const label = field.selectedOptions?.[0]?.label ?? field.placeholder ?? "";
    const arrow = field.matches("select") ? 18 : 0;
    const room = field.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight) - arrow;
    pen.font = font;
    if (pen.measureText(label).width > room + 1)
      misfits.add(`is cut off in its ${field.localName}: ${label}`);
  }
  for (const row of document.querySelectorAll(".choice, .top-bar nav")) {
    if (getComputedStyle(row).flexWrap === "wrap") continue;
    const tops = [...row.querySelectorAll(":scope > :is(a, button)")].map((each) => each.offsetTop);
    if (new Set(tops).size > 1 || row.scrollWidth > row.clientWidth + 1)
      misfits.add(`is not on one line: ${row.textContent}`);
  }
  return [...misfits];
}"""
