"""OAI-PMH sets: `fonds:003`, `fonds:003:09` for one of its terms, and `type:gazette`."""

from django.db.models import Q


def set_specs(fonds_code: str, term_code: str, kind: str) -> list[str]:
    return [f"fonds:{fonds_code}", *([f"fonds:{fonds_code}:{term_code}"] if term_code else []), f"type:{kind}"]


def members_of(spec: str) -> Q:
    """As a filter on HarvestState. A spec that names no set matches nothing."""
    match spec.split(":"):
        case ["fonds"] | ["type"]:
            return Q(pk__isnull=False)
        case ["fonds", fonds]:
            return Q(fonds_code=fonds)
        case ["fonds", fonds, term]:
            return Q(fonds_code=fonds, term_code=term)
        case ["type", kind]:
            return Q(kind=kind)
    return Q(pk__in=[])


def former_members_of(spec: str) -> Q:
    return Q(left_sets__contains=f" {spec} ")
