"""Stored states, for tests that compare or restart railways."""

import msgspec

from ctc.simulation.railway import Railway


def stored(part):
    """The state of a railway, an interlocking or a world, as plain values that can be compared."""
    return msgspec.to_builtins(part.state, order="deterministic")


def restarted(railway, recording=False):
    """Another railway, from a snapshot of this one."""
    return Railway(railway.network, plan=railway.logic.plan, recording=recording, state=railway.copy_state())
