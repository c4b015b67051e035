"""Control tables with one fault planted in them."""

import json
from copy import deepcopy

from stations.table.reading import parse_table
from stations.table.rows import station_rows

OPPOSITE = {"normal": "reverse", "reverse": "normal", "on": "off", "off": "on"}
LISTS = ("sections", "overlap", "flank_signals", "flank_sections")
LIES = ("points", "overlap_points", "flank_points")


def rows_of(network, plan):
    return [row for station in network.stations.values() for row in station_rows(plan, station)]


def plan_of(rows, derived):
    return parse_table(json.dumps({"routes": rows}), derived).plan


def planted(rows, index, column, name, *, wrong=False):
    """With that element left out of that column, or lying the wrong way."""
    rows = deepcopy(rows)
    cell = rows[index][column]
    if wrong:
        cell[name] = OPPOSITE[cell[name]]
    elif column in LIES:
        del cell[name]
    else:
        cell.remove(name)
    return rows


def every_fault(rows):
    for index, row in enumerate(rows):
        for column in LISTS + LIES:
            for name in row[column]:
                for wrong in (False, True)[: 1 + (column in LIES)]:
                    title = f"{row['kind']} {row['start']} {row['end']}: {column} {name}{' wrong' * wrong}"
                    yield title, planted(rows, index, column, name, wrong=wrong)
