"""The track diagram's geometry, derived from the topology alone.

Each station is drawn by itself: `facing` tells its left from its right, `yard` joins its sections
into tracks, `ordering` stacks them so that none cross, `placing` gives them coordinates and
`station` adds the equipment. `lines` draws what lies between stations, and `strips` strings the
tiles together. The console wraps the strips into rows and places the labels.
"""

from typing import Any

import msgspec

from stations.diagram.strips import draw_diagram
from stations.network import Network

__all__ = ["diagram_json", "draw_diagram"]


def diagram_json(network: Network) -> dict[str, Any]:
    """The geometry as the console reads it (frontend/src/features/diagram/geometry.ts)."""
    return msgspec.json.decode(msgspec.json.encode(draw_diagram(network)), type=dict[str, Any])
