"""A line's profile: its speeds and gradients by place."""

from collections.abc import Mapping

# Values that each hold from a place on: metres, and the value. The first place is 0.
Steps = tuple[tuple[float, float], ...]


def steps_of(given: Mapping[float, float], default: float) -> Steps:
    """In order, with the default before the first place, and no step that changes nothing."""
    steps: list[tuple[float, float]] = []
    for at, value in sorted({0.0: default, **given}.items()):
        if not steps or steps[-1][1] != value:
            steps.append((at, value))
    return tuple(steps)


def between(steps: Steps, start: float, end: float) -> Steps:
    """The part between two places, measured from the first."""
    before = [value for at, value in steps if at <= start] or [steps[0][1]]
    return ((0.0, before[-1]), *((at - start, value) for at, value in steps if max(start, 0) < at < end))


def mirrored(steps: Steps, length: float) -> Steps:
    """As they are met from the other end."""
    ends = [*(at for at, _ in steps[1:]), length]
    return tuple((length - end, value) for (_, value), end in zip(steps, ends, strict=True))[::-1]


def highest(steps: Steps) -> float:
    return max(value for _, value in steps)
