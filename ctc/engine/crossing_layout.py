"""What a console needs to know of each level crossing, besides its state."""

from typing import Any

from interlocking.crossings.plan import CrossingPlan
from stations.network import Network


def crossing_layouts(network: Network) -> dict[str, dict[str, Any]]:
    return {name: _crossing(network, plan) for name, plan in network.crossing_plans.items()}


def _crossing(network: Network, plan: CrossingPlan) -> dict[str, Any]:
    crossing = network.crossings[plan.name]
    return {
        "name": crossing.name,
        "protection": plan.protection,
        "working": plan.working,
        "rests_closed": plan.rests_closed,
        "camera": crossing.camera or None,
        "detectors": [detector.name for detector in plan.detectors],
        "keys": plan.places_with("key"),
        "buttons": plan.places_with("button"),
        "site": dict(crossing.site),
    }
