"""One station's control table as text."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, zip_longest

from stations.network import Station
from stations.table.paths import MAX_VARIANTS
from stations.table.rows import ProtectionRow, RouteRow

LEGEND = """\
W1:N and W1:R are a point lying normal and reverse. A route marked * is slow.
A row with no number is another way for the overlap to lie, for an onward route.
Flank protection is points locked, signals held at stop, and sections that must be clear."""

HEADINGS = (
    "No",
    "From",
    "To",
    "Via",
    "Sections",
    "Points",
    "Overlap",
    "Flank",
    "At stop",
    "Clear",
    "Conflicts",
)
_LIES = {"normal": "N", "reverse": "R"}
_CELL_WIDTH = 16

Cells = list[list[str]]  # the words in each column


def sheet(station: Station, rows: list[RouteRow]) -> str:
    table: list[Cells | str] = [[[heading] for heading in HEADINGS]]
    for kind, group in groupby(rows, lambda row: row["kind"]):
        table.append(f"{kind} routes")
        for row in group:
            table += cells_of(station, row)
    lines = _aligned(table) if rows else ["no routes"]
    return "\n".join((f"{station.name} ({station.id})", *lines, *footnotes(rows)))


def footnotes(rows: list[RouteRow]) -> Iterator[str]:
    """Says between which starts and ends the table lacks variants."""
    ends: dict[str, dict[str, None]] = {}
    for row in rows:
        if row["variants_left_out"]:
            ends.setdefault(row["start"], {})[row["end"]] = None
    for start, names in ends.items():
        yield f"Variants beyond the best {MAX_VARIANTS} are left out from {start} to {', '.join(names)}."


def cells_of(station: Station, row: RouteRow) -> Iterator[Cells]:
    """The route's line, then one for each other way that its overlap can lie."""
    for cells in _cells(row):
        yield [[word.removeprefix(f"{station.id}.") for word in cell] for cell in cells]


def _cells(row: RouteRow) -> Iterable[Cells]:
    number = f"{row['number']}{'*' if row['slow'] and row['kind'] == 'train' else ''}"
    path = [[number], [row["start"]], [row["end"]], row["via"], row["sections"], _lies(row["points"])]
    yield [*path, *_protection(row), _ranges(row["conflicts"])]
    for other in row["other_overlaps"]:
        yield [*([] for _ in path), *_protection(other), []]


def _protection(row: ProtectionRow) -> Cells:
    overlap = dict.fromkeys(row["overlap"]) | row["overlap_points"]
    return [_lies(overlap), _lies(row["flank_points"]), row["flank_signals"], row["flank_sections"]]


def _lies(points: Mapping[str, str | None]) -> list[str]:
    return [f"{name}:{_LIES.get(lie, lie)}" if lie else name for name, lie in points.items()]


def _ranges(numbers: list[int]) -> list[str]:
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0]))
    return [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]


def _aligned(table: list[Cells | str]) -> Iterable[str]:
    """The rows in columns, without the empty ones. A text among the rows is a rule across the table."""
    wrapped = [entry if isinstance(entry, str) else list(map(_wrapped, entry)) for entry in table]
    columns = zip(*(entry for entry in wrapped if not isinstance(entry, str)), strict=True)
    widths = {
        index: max(len(line) for cell in column for line in cell)
        for index, column in enumerate(columns)
        if any(column[1:])
    }
    for entry in wrapped:
        if isinstance(entry, str):
            yield f"-- {entry} ".ljust(sum(widths.values()) + 2 * (len(widths) - 1), "-")
            continue
        for line in zip_longest(*entry, fillvalue=""):
            yield "  ".join(line[index].ljust(width) for index, width in widths.items()).rstrip()


def _wrapped(words: list[str]) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) < _CELL_WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
