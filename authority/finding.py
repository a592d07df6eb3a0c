"""Finds entries by any part of any of their names."""

from django.db.models import Q

from authority.keys import MAX_NAME, name_key
from authority.models import Variant
from authority.reading import read_name


def bears_name(query: str) -> Q:
    """A filter on Entry: its name or one of its own variants holds every word. `邱議長莉莉` finds 邱莉莉."""
    query = query[:MAX_NAME]
    words = [key for word in query.split()[:8] if (key := name_key(word))]
    if not words:
        return Q(pk__in=[])
    in_key = Q(*(Q(key__contains=word) for word in words))
    if person := name_key(read_name(query).person):
        in_key |= Q(key=person)
    return in_key | Q(pk__in=Variant.objects.filter(in_key).values("entry_id"))
