"""How far an undisturbed train's forecast lies from its run, up to an hour ahead, on a hilly line.

Run from the checkout:  python -m benchmarks.forecast
"""

import sys

from tests.days import hilly_corridor, train, with_stock
from tests.forecasts import Scene

TARGET = 15  # s
CLASSES = ("electric-unit", "diesel-unit", "hauled-express", "freight", "light-engine")
CALLS = "Westtown 6:00, S1 6:07-6:08, S2 6:15-6:16, S6 6:45-6:46, S8 7:02, Easttown 7:10"


def worst_error(stock: str, late: int) -> float:
    """Over all its calls, forecast every five minutes."""
    timetabled = with_stock(train("1", CALLS), stock)
    scene = Scene(timetabled, network=hilly_corridor(8), late={"1": late} if late else None)
    forecasts = [scene.until(f"6:{minute:02}").review().runs for minute in range(0, 60, 5)]
    scene.finish()
    return max(error for runs in forecasts for error in scene.errors(runs))


def main() -> int:
    errors = {(stock, late): worst_error(stock, late) for stock in CLASSES for late in (0, 600)}
    for (stock, late), error in errors.items():
        print(f"{stock}, {late} s late: at most {error:.1f} s off")
    return int(max(errors.values()) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
