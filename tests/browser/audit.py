"""What is wrong with a page as it stands: what axe-core finds, and text that does not fit."""

from functools import cache
from pathlib import Path

FRONTEND = Path(__file__).parents[2] / "frontend"


def faults_of(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(_axe())
    return page.evaluate(_VIOLATIONS) + page.evaluate(_MISFITS)


@cache
def _axe():
    return (FRONTEND / "node_modules/axe-core/axe.min.js").read_text("utf-8") + ";0"


_VIOLATIONS = """async () => {
  const { violations } = await axe.run({ resultTypes: ["violations"] });
  return violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map(({ target, failureSummary }) => `${id}: ${target}: ${failureSummary}`));
}"""

# Text may scroll, or end in an ellipsis. It may not be cut off, or spill out of its control or the window.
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
      if (/auto|scroll/.test(style.overflow) || style.textOverflow === "ellipsis") break;
      const bounds = holder.matches("html, button, .button, .card, .page-bar, .top-bar, .sidebar");
      const box = holder.getBoundingClientRect();
      const beyond = Math.max(box.left - left, right - box.right, box.top - top - 2, bottom - box.bottom - 2);
      if ((bounds || style.overflow !== "visible") && beyond > 1) {
        misfits.add(`does not fit in ${holder.localName}.${holder.className}: ${text.data}`);
        break;
      }
    }
  }
  for (const row of document.querySelectorAll(".choice, .top-bar nav")) {
    const tops = [...row.querySelectorAll(":scope > :is(a, button)")].map((each) => each.offsetTop);
    if (new Set(tops).size > 1 || row.scrollWidth > row.clientWidth + 1)
      misfits.add(`is not on one line: ${row.textContent}`);
  }
  return [...misfits];
}"""
