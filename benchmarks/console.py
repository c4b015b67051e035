"""The console in Chromium at 1920 x 1080, on a real server with 100 stations and trains running.

Run it as `python -m benchmarks.console`, or name some of its parts:
  change    from a message's arrival until the change that it tells of is on the screen
  gestures  the time from one frame to the next, while the mouse drags and the wheel zooms
  day       what the page holds after collecting its garbage, through a day at a fast clock
"""

import argparse
import statistics
from collections.abc import Callable, Iterator

from playwright.sync_api import Browser, CDPSession

from benchmarks.corridor import busy_corridor, running
from benchmarks.frames import traced
from tests.browser.console import Console, chromium
from tests.servers import Desk

PARTS = ("change", "gestures", "day")
SCREEN = {"width": 1920, "height": 1080}
HEADWAY = 3  # hours between the trains over each stretch
HOUR = 3600
PAUSE = 300  # ms between gestures
POINT, SIGNAL = "S1.W1", "S1.Au"

# It listens before the console does, so the console's reading of the message is counted.
MARK_MESSAGES = """{
  const Plain = WebSocket;
  window.messages = 0;
  window.WebSocket = class extends Plain {
    constructor(url) {
      super(url);
      this.addEventListener("message", ({ data, timeStamp }) => {
        window.heard = { data, timeStamp };
        messages++;
      });
    }
  };
}"""
MARK_CHANGES = """name => new MutationObserver(() => {
  if (!heard.data.includes(`"${name}"`)) throw new Error("It was drawn only after a later message.");
  performance.mark("heard", { startTime: heard.timeStamp });
  performance.mark("drawn");
}).observe(document.querySelector(`[data-name="${name}"]`), { attributeFilter: ["data-blocked"] })"""
# A step of a gesture is input that the diagram has answered by moving.
MARK_STEPS = """() => {
  const frame = document.querySelector(".diagram-frame");
  let isAsked = false;
  for (const type of ["wheel", "mousemove"]) addEventListener(type, () => (isAsked = true), true);
  new MutationObserver(() => {
    if (isAsked) performance.mark("step");
    isAsked = false;
  }).observe(frame, { subtree: true, attributeFilter: ["style"] });
}"""


def open_console(browser: Browser, desk: Desk) -> Console:
    console = Console(browser.new_page(viewport=SCREEN))
    console.page.add_init_script(MARK_MESSAGES)
    console.page.goto(desk.link)
    console.wait_until_live()
    return console


def percentile(values: list[float], share: int) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[share - 1]


def change(console: Console, desk: Desk, view: str, count: int) -> None:
    """Blocking a point changes its track, adds a note beside it and an entry to the list of events."""
    page = console.page
    page.evaluate(MARK_CHANGES, POINT)
    with traced(page) as trace:
        for turn in range(count):
            desk.command(f"unblock {POINT}" if turn % 2 else f"block {POINT} Works")
            # An odd wait, so that messages fall at all moments between two frames.
            page.wait_for_timeout(100 + turn % 17)
        page.wait_for_timeout(1000)
    times = [shown - heard for heard, shown in zip(trace.moments("heard"), trace.shown("drawn"), strict=True)]
    assert len(times) == count, f"{len(times)} of {count} changes were drawn"
    print(
        f"  {view:<24} median {statistics.median(times):5.1f} ms, p99 {percentile(times, 99):5.1f} ms;"
        f" processor {trace.processor / count:5.1f} ms a change"
    )


def changes(console: Console, desk: Desk, count: int) -> None:
    print(f"From its message until a change is on the screen, {count} times (target: 50 ms)")
    change(console, desk, "overview", count)
    console.show_station("Station 1")
    change(console, desk, "station", count)
    console.press("Overview")


def drag(session: CDPSession, strokes: int) -> Iterator[None]:
    """Fast strokes of 30 pixels a frame, down the sheet and back. It yields before each."""

    def mouse(kind: str, x: int, y: int) -> None:
        session.send("Input.dispatchMouseEvent", {"type": kind, "x": x, "y": y, "button": "left"})

    spots = [(900 - 10 * step, 980 - 28 * step) for step in range(30)]
    for stroke in [spots] * strokes + [spots[::-1]] * strokes:
        yield
        mouse("mousePressed", *stroke[0])
        for spot in stroke[1:]:
            mouse("mouseMoved", *spot)
        mouse("mouseReleased", *stroke[-1])


def wheel(session: CDPSession, pixels: int) -> Iterator[None]:
    """In and out again, twice. 500 pixels double the zoom, in half a second. It yields before each turn."""
    for distance in (pixels, -pixels) * 2:
        yield
        turn = {"x": 700, "y": 500, "yDistance": distance, "speed": 1000, "gestureSourceType": "mouse"}
        session.send("Input.synthesizeScrollGesture", turn)


def gesture(console: Console, name: str, move: Callable[[CDPSession, int], Iterator[None]], far: int) -> None:
    page = console.page
    session = page.context.new_cdp_session(page)
    page.wait_for_timeout(1000)
    with traced(page) as trace:
        for _ in move(session, far):
            page.wait_for_timeout(PAUSE)
            page.evaluate("void performance.mark('start')")
        page.wait_for_timeout(1000)
    session.detach()
    times = trace.frame_times("start", "step")
    print(
        f"  {name:<24} median {statistics.median(times):5.1f} ms, p95 {percentile(times, 95):5.1f} ms;"
        f" processor {trace.processor / len(times):5.1f} ms a frame, {len(times)} frames"
    )


def gestures(console: Console) -> None:
    print("From one frame to the next (smooth: a median of 16.7 ms, and p95 within two frames, 33.4 ms)")
    console.page.evaluate(MARK_STEPS)
    for zoom, presses in (("1", 0), ("2", 2), ("4", 2)):
        for _ in range(presses):
            console.press("Zoom in")
        gesture(console, f"drag at zoom {zoom}", drag, 2)
    console.press("Fit")
    gesture(console, "wheel, zoom 1 to 2", wheel, 500)
    gesture(console, "wheel, zoom 1 to 6", wheel, 1300)
    console.show_station("Station 2")
    gesture(console, "wheel in a station", wheel, 500)
    console.press("Overview")


def held(session: CDPSession) -> tuple[float, int, int]:
    # The second collection frees what the first one's finalisers let go.
    for _ in range(2):
        session.send("HeapProfiler.collectGarbage")
    counts = session.send("Memory.getDOMCounters")
    return session.send("Runtime.getHeapUsage")["usedSize"] / 1e6, counts["nodes"], counts["jsEventListeners"]


def work(console: Console, desk: Desk) -> None:
    """An alarm comes and goes, and the dispatcher looks along the line, at a station and at the graph."""
    desk.instruct(f"fail {SIGNAL} green")
    console.alarms.get_by_role("button", name=f"Show {SIGNAL}").click()
    console.page.keyboard.press("Escape")
    desk.command(f"acknowledge {SIGNAL}")
    desk.instruct(f"repair {SIGNAL}")
    for key in ("PageDown",) * 3:
        console.page.get_by_role("application").press(key)
    console.show_station("Station 5")
    console.page.get_by_role("link", name="Traffic", exact=True).click()
    console.page.locator(".chart .run").first.wait_for(state="attached")


def day(console: Console, desk: Desk, hours: int, speed: int) -> None:
    print(
        f"Held through {hours} hours at {speed} times the clock (target: no growth once the lists are full)"
    )
    page, samples = console.page, []
    session = page.context.new_cdp_session(page)
    start = desk.clock()["now"]
    # At the same moment of the timetable's pattern each time, so that much the same is on the screen.
    for hour in range(HEADWAY, hours + 1, HEADWAY):
        work(console, desk)
        run_until(console, desk, start + (hour - HEADWAY * 0.85) * HOUR, speed)
        page.get_by_role("link", name="Diagram", exact=True).click()
        run_until(console, desk, start + hour * HOUR, speed)
        page.wait_for_timeout(1000)
        samples.append(held(session))
        print(
            "  hour {:2}: heap {:5.1f} MB, {:6} nodes, {:4} listeners;".format(hour, *samples[-1]),
            f"{page.evaluate('messages')} messages so far, {running(desk)} trains running",
            flush=True,
        )
    desk.clock(speed=1, paused=False)
    middle = samples[(len(samples) - 1) // 2]
    growth = [100 * (last / earlier - 1) for earlier, last in zip(middle, samples[-1], strict=True)]
    print("  in the second half: heap {:+.1f}%, nodes {:+.1f}%, listeners {:+.1f}%".format(*growth))


def run_until(console: Console, desk: Desk, moment: float, speed: int) -> None:
    """It pauses after every second, so that an engine on a busy machine never falls far behind its clock."""
    while (left := moment - desk.clock(paused=True)["now"]) > 0:
        desk.clock(speed=speed, paused=False)
        console.page.wait_for_timeout(1000 * min(1, left / speed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all three")
    parser.add_argument("--stations", type=int, default=100)
    parser.add_argument("--changes", type=int, default=100, help="in each view; an even number")
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--speed", type=int, default=700, help="of the clock through the day")
    args = parser.parse_args()
    parts = args.parts or PARTS
    if set(parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    with (
        busy_corridor(args.stations, standby=False, hours=range(0, 24, HEADWAY)) as desk,
        chromium() as browser,
    ):
        print(f"Chromium {browser.version}")
        console = open_console(browser, desk)
        if "change" in parts:
            changes(console, desk, args.changes)
        if "gestures" in parts:
            gestures(console)
        if "day" in parts:
            day(console, desk, args.hours, args.speed)
        assert not console.errors, console.errors


if __name__ == "__main__":
    main()
