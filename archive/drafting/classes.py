"""Proposes a case's class from the fonds' records that are most like it."""

from collections import defaultdict

from archive.access.visit import Visit
from archive.catalogue.tree import Place
from archive.models import Card
from archive.search.criteria import Criteria
from archive.search.service import find_for_staff
from archive.search.similar import like_text

_VOTERS, _LEAST_ALIKE = 5, 0.2


class ClassProposer:
    """For the staff of that fonds: its drafts and closed records have a vote too."""

    def __init__(self, place: Place) -> None:
        visit, fonds = Visit(None), place.fonds
        codes = visit.book
        usable = [
            pk
            for pk, item in codes.classes.items()
            if item.scheme_id == fonds.case_scheme_id and not any(above.retired for above in codes.class_path(pk))
        ]
        self.cards = Card.objects.filter(fonds_id=fonds.pk, classification_id__in=usable)
        tops = [pk for pk in usable if codes.classes[pk].parent_id is None]
        self.finder = find_for_staff(Criteria(levels=[fonds.pk], classes=tops), visit) if tops else None

    def class_for(self, summary: str) -> int | None:
        votes: dict[int | None, float] = defaultdict(float)
        for card, likeness in like_text(summary, self.finder, self.cards)[:_VOTERS] if self.finder else ():
            if likeness >= _LEAST_ALIKE:
                # Squared, so that one close record outvotes several distant ones.
                votes[card.classification_id] += likeness**2
        return max(votes, key=votes.__getitem__, default=None)
