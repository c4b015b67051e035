"""Least running times beside those of TrainRuns.jl, for its three trains on its three paths.

python benchmarks/runtime.py FOLDER

The folder has the trains and paths of that project's tests, under the names below.
"""

import sys
from pathlib import Path

from ctc.timetable.importers.railtoolkit import read_path, read_stock
from ctc.timetable.running_time import Performance
from ctc.timetable.speed_curve import path_profile

PATHS = ("const", "slope", "speed")
REFERENCE = {
    "freight": (745.07, 840.82, 750.45),
    "local": (391.62, 395.52, 523.31),
    "longdistance": (330.75, 331.61, 501.02),
}


def main(folder: Path) -> None:
    errors = []
    for train, times in REFERENCE.items():
        stock = read_stock([folder / f"{train}.yaml"])[0]
        for path, reference in zip(PATHS, times, strict=True):
            sections = read_path(folder / f"{path}.yaml").sections
            profile, length = path_profile(Performance.of(stock.length, stock.speed, stock), sections)
            seconds = profile.trajectory(0, 0, 0, length).duration
            errors.append(seconds / reference - 1)
            print(f"{train:13} {path}  {seconds:7.2f} s  against {reference:7.2f} s  {errors[-1]:+.2%}")
    print(f"Largest difference: {max(map(abs, errors)):.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
