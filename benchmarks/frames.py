"""When Chromium puts pictures on the screen, read from its own trace."""

import json
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

from playwright.sync_api import Page

CATEGORIES = ["devtools.timeline", "blink.user_timing"]
SAME_PICTURE = 1  # ms; frames that were merged are reported within this of each other


class Trace:
    """Times are in milliseconds. A frame counts once it is presented, so rasterising is included."""

    def __init__(self) -> None:
        self.events: list[dict] = []
        self.processor = 0.0

    def moments(self, name: str) -> list[float]:
        return sorted(event["ts"] / 1000 for event in self.events if event["name"] == name)

    def frames(self) -> list[tuple[float, float]]:
        """When each frame's styles, layout and painting began, and when it was on the screen."""
        began, frames = {}, []
        for event in sorted(self.events, key=lambda event: event["ts"]):
            if event["ph"] == "b" and event["name"] == "AnimationFrame":
                frame = event["args"]["id"]
            elif event["ph"] == "b" and event["name"] == "AnimationFrame::Render":
                began[frame] = event["ts"] / 1000
            elif event["name"] == "AnimationFrame::Presentation" and event["args"]["id"] in began:
                frames.append((began[event["args"]["id"]], event["ts"] / 1000))
        return sorted(frames)

    def shown(self, mark: str) -> list[float]:
        """For each mark of that name, when the screen showed what had been done by then."""
        frames = self.frames()
        return [frames[bisect_left(frames, (moment,))][1] for moment in self.moments(mark)]

    def frame_times(self, start: str, step: str) -> list[float]:
        """From one picture to the next within each gesture. Frames that show no new step do not count."""
        starts, shown = self.moments(start), self.shown(step)
        gestures = [bisect_left(starts, moment) for moment in self.moments(step)]
        return [
            later - earlier
            for (one, earlier), (other, later) in pairwise(zip(gestures, shown, strict=True))
            if one == other and later - earlier > SAME_PICTURE
        ]


@contextmanager
def traced(page: Page) -> Iterator[Trace]:
    """The trace is filled in at the end, with the processor time of all the browser's processes."""
    browser, trace = page.context.browser, Trace()
    session = browser.new_browser_cdp_session()

    def processor() -> float:
        return 1000 * sum(
            part["cpuTime"] for part in session.send("SystemInfo.getProcessInfo")["processInfo"]
        )

    browser.start_tracing(page=page, categories=CATEGORIES)
    before = processor()
    yield trace
    trace.processor = processor() - before
    trace.events = json.loads(browser.stop_tracing())["traceEvents"]
    session.detach()
