"""Doubtful values: stored with a warning, which is the same in an import, in the form and in front of the reviewer.

A higher floor adds a check by registering the Wagtail hook `find_doubts`. It is called with a version and its place,
returns Doubts, and makes no query. The version may be unsaved, its level may not exist yet, its names may be unlinked,
and its 全文 may be deferred.
"""

from collections.abc import Iterable
from itertools import repeat

from wagtail import hooks

from archive.catalogue.tree import Place, tree
from archive.fields.doubts.doubt import Doubt, DoubtKind
from archive.fields.doubts.neighbours import Neighbours
from archive.fields.doubts.own_values import CHECKS, dates_in, future_dates
from archive.fields.doubts.personal_data import personal_data
from archive.models import Record

__all__ = ["Doubt", "DoubtKind", "doubts_of", "future_dates"]


def doubts_of(versions: Iterable[Record], places: Iterable[Place] | None = None) -> list[dict[str, list[Doubt]]]:
    """For each version, in order, its doubts by field key. Load the versions with their parts. It checks no access.

    Versions are compared with one another and with the stored records of their meetings and books, in which each stands
    in for its own stored row. They are read once and not kept. `places` is for versions that are not in the tree yet.
    """
    levels, checks = tree(), [*CHECKS, personal_data, *hooks.get_hooks("find_doubts")]
    found: list[dict[str, list[Doubt]]] = []
    neighbours = Neighbours()
    for version, given in zip(versions, repeat(None) if places is None else places, strict=False):
        place = given or levels.place_of(version)
        neighbours.add(len(found), version, place, dates_in(version))
        found.append({})
        for check in checks:
            for doubt in check(version, place):
                found[-1].setdefault(doubt.key, []).append(doubt)
    for index, doubt in neighbours.doubts():
        said = found[index].setdefault(doubt.key, [])
        # A date that cannot be right is far from the others as well.
        if not any(earlier.kind == doubt.kind for earlier in said):
            said.append(doubt)
    return found
