"""The track diagram's geometry, derived from the topology alone.

Each station is drawn by itself: `orientation` tells its left from its right, `yard` joins its sections
into tracks, `ordering` stacks them so that none cross, `placing` gives them coordinates and
`station` adds the equipment. `lines` draws what lies between stations, and `strips` strings the
tiles together. The console wraps the strips into rows and places the labels.
"""

from stations.diagram.shapes import Diagram
from stations.diagram.strips import draw_diagram

__all__ = ["Diagram", "draw_diagram"]
