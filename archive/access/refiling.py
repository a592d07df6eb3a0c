"""Who may refile a level, and what doing so opens.

Scans move with their cases, so no page is let go or newly shown merely because its book has another name.
"""

from collections import defaultdict
from collections.abc import Iterator

from django.dispatch import receiver
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive import access
from archive.access import consent
from archive.access.consent import Opening, OpeningRefused
from archive.access.opening import guard_records, note_opened, openings_of
from archive.access.page_rules import claims_on, rules_of_claims
from archive.access.permissions import granted_paths
from archive.access.terms import Loosening, is_looser, loosenings, terms_of_level
from archive.catalogue.refiling import Refiling
from archive.catalogue.signals import Proposal, level_refiling
from archive.catalogue.spans import OLDER, Book, page_ranges
from archive.catalogue.tree import Node, Place, tree
from archive.catalogue.users import Actor
from archive.models import Card, PageSpan, Record, Restriction, Scan


def may_refile(user: Actor, level: Node, codes: list[str] | None = None) -> bool:
    """Anything that was ever published takes a reviewer of both places. Drafts take a cataloguer."""
    if user is None:
        return True
    was_published = Card.objects.filter(access.under(level)).exclude(live=False, withdrawn=False).exists()
    is_plain = not was_published and all(node.awaits_first_record for node in level.walk())
    paths = [level.path[: -Page.steplen]]
    if codes and (there := tree().fonds(codes[0])) and level.parent:
        for code in codes[1:-1]:
            if not (child := there.child(code)):
                break
            there = child
        paths.append(there.path)
    return all(path.startswith(granted_paths(user, "add" if is_plain else "publish")) for path in paths)


def openings_on_refiling(plan: Refiling) -> list[Opening]:
    found = _level_openings(plan)
    for proposals, places in _proposals(plan):
        found += openings_of(proposals, places, refiled=True)
    return found


def _proposals(plan: Refiling) -> Iterator[tuple[list[Proposal], dict[int, Place]]]:
    levels = tree()
    for records in plan.batches():
        yield [(record, record) for record in records], {r.pk: plan.place_of(r, levels) for r in records}


def _level_openings(plan: Refiling) -> list[Opening]:
    levels, found = tree(), []
    for node in plan.level.walk():
        if node.live and not node.published_by_records and node.id not in plan.merged:
            looser = loosenings(terms_of_level(levels.place(node.id)), terms_of_level(plan.places[node.id]))
            found += [Opening(node.id, "", node.title, *item) for item in looser]
    return found + [Opening(plan.level.id, "", plan.level.title, *item) for item in _parted_pages(plan)]


def _parted_pages(plan: Refiling) -> Iterator[Loosening]:
    """Dividing a book can part a case from pages that it binds without covering them.

    Those are the pages after a case without a last page, and the same pages under an older scan number.
    """
    levels, moved = tree(), {(filed.book, filed.page) for filed in plan.pages.moves}
    divided, moving = plan.pages.divided_books, plan.pages.cases
    older = PageSpan.objects.filter(fonds=plan.pages.fonds, kind=OLDER, own_book__in={book.book for book in divided})
    for book in sorted(divided | set(map(Book._make, older.values_list(*Book._fields).distinct()))):
        freed = defaultdict(list)
        on_pages = claims_on(book, sorted(Scan.objects.filter(**book._asdict()).values_list("page", flat=True)))
        lying = {claim.card.pk for claims in on_pages.values() for claim in claims}
        masking = set(Record.objects.filter(pk__in=lying).exclude(masked_text="").values_list("pk", flat=True))
        for page, claims in on_pages.items():
            # Whether the page ends up with the cases that move, those that stay, or both.
            sides = {(book, page) in moved} if book in divided else {c.card.pk in moving for c in claims if c.own_book}
            kept = [claim for claim in claims if claim.held or (claim.card.pk in moving) in sides]
            if not any(page <= claim.last and not claim.inferred for claim in kept):
                continue
            before, after = rules_of_claims(claims, levels), rules_of_claims(kept, levels)
            for kind, old, new in zip(("JPG", "TIFF"), before, after, strict=True):
                if is_looser(new, old):
                    freed[kind, str(Restriction(old).label), str(Restriction(new).label)].append(page)
            if masking & ({claim.card.pk for claim in claims} - {claim.card.pk for claim in kept}):
                freed[_("Masked text"), _("masked"), _("not masked")].append(page)
        for index, ((kind, old, new), pages) in enumerate(freed.items()):
            what = _("Pages %(pages)s of %(book)s") % {"pages": page_ranges(pages), "book": book.book}
            yield Loosening(f"parted {book} {index} {pages}", f"{what} {kind}", old, new)


@receiver(level_refiling)
def guard_refiling(plan: Refiling, **kwargs: object) -> None:
    """A level moves whole, so one opening that is refused stops it all."""
    of_levels = _level_openings(plan)
    refusals = [consent.current().refusal(of_levels, [plan.level.path])] if of_levels else []
    for proposals, places in _proposals(plan):
        refusals += guard_records(proposals, refiled_to=places).values()  # type: ignore[arg-type]
    if refused := [refusal for refusal in refusals if refusal]:
        openings = [opening for refusal in refused for opening in refusal.openings]
        raise OpeningRefused(openings, may_open=all(refusal.may_open for refusal in refused))
    pages = Page.objects.in_bulk({opening.page_id for opening in of_levels})
    note_opened([(page, [item for item in of_levels if item.page_id == pk]) for pk, page in pages.items()])
