"""The control table's conflicts, by the same rule that the running logic applies."""

from interlocking.plan import Plan, RoutePlan
from interlocking.routes.claims import claim_of, clash


def plans_conflict(a: RoutePlan, b: RoutePlan, plan: Plan) -> bool:
    """Rule R3 for two whole routes. An overlap may lie as its own onward route needs (rule R4)."""
    return all(
        clash(claim_of(plan, a, for_a), claim_of(plan, b, for_b))
        for for_a in (a.protections if a.end == b.start else a.protections[:1])
        for for_b in (b.protections if b.end == a.start else b.protections[:1])
    )
