"""Counts the public's searches for the annual report."""

from django.http import HttpRequest

from archive import usage
from archive.access.masker import IDS_ONLY
from archive.search.finder import Finder


def count_search(request: HttpRequest, finder: Finder, found: int) -> None:
    """Only a search for words counts, and only its first page. It belongs to a fonds if it was limited to that one."""
    criteria = finder.criteria
    if not criteria.texts or request.GET.get("cursor") or request.GET.get("page", "1") != "1":
        return
    levels = finder.visit.levels
    chosen = [levels.nodes[pk] for pk in criteria.levels if pk in levels.nodes]
    codes = criteria.level_codes.get("fonds", ())
    fonds = {
        root.id for root in levels.roots if root.code in codes or any(n.path.startswith(root.path) for n in chosen)
    }
    fonds_id = fonds.pop() if len(fonds) == 1 else 0
    usage.count(request, usage.SEARCHES, fonds_id)
    if not found:
        words = " ".join(query.text for query in criteria.texts.values())
        usage.count(request, usage.FRUITLESS, fonds_id, IDS_ONLY.mask(words))
