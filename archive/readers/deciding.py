"""What a reviewer may grant for a request, and their decision. A grant is an opening."""

import datetime
from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive import access
from archive.access import consent, gate
from archive.access.consent import Opening
from archive.access.opening import note_opened
from archive.access.page_rules import Share
from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.loading import load_records
from archive.catalogue.tree import Node, Tree, in_words
from archive.catalogue.users import Actor
from archive.media.holdings import leaves_of
from archive.models import AccessRequest, Grant, Kind, Record, Restriction
from archive.readers import mail
from codetables.locks import write_lock

END_ACTION = "yishi.end_grant"


class Offer:
    """The openings that could answer a request.

    `asked` are its records that are still public in its fonds. `sharing` are other cases that keep some of their pages
    closed, and `levels` are those above them all. `held_back` have a page that no grant can open.
    """

    def __init__(self, request: AccessRequest, levels: Tree) -> None:
        self.request, self._levels = request, levels
        self._reader = access.Viewer.of(request.reader, levels)
        ids = list(request.records.values_list("pk", flat=True))
        self.records = self._public(ids)
        self.gone = len(ids) - len(self.records)
        shares = {record: list(self._closing_shares(record)) for record in self.records}
        others = {share.record_id for some in shares.values() for share in some} - set(ids)
        self.asked = [self._of_record(record) for record in self.records]
        self.sharing = [self._of_record(record) for record in self._public(sorted(others))]
        self.held_back = [record for record, some in shares.items() if any(not share.record_id for share in some)]
        above = [levels.place_of(record).path[1:] for record in self.records]
        self.levels = [self._of_level(same[0]) for same in zip(*above, strict=False) if len(set(same)) == 1]

    def _public(self, ids: list[int]) -> list[Record]:
        cards = access.public_cards(self._levels).filter(pk__in=ids, fonds_id=self.request.fonds_id)
        return load_records(list(cards.order_by("position")), parts=False, full_text=False)

    def _closing_shares(self, record: Record) -> Iterator[Share]:
        for leaf in leaves_of(record, self._levels) if record.kind != Kind.TAPE else ():
            for share in leaf.jpg.shares:
                if gate.allowance(self._reader, gate.Protection(0, share.rule)) < gate.Allowance.VIEW:
                    yield share

    def _of_record(self, record: Record) -> Opening:
        rules = {"JPG": record.jpg_restriction}
        if record.kind == Kind.TAPE:
            rules = {_("Video"): record.video_restriction, _("Attachments"): record.jpg_restriction}
        before = "、".join(f"{name} {Restriction(rule).label}" for name, rule in rules.items())
        return self._opening(record.pk, record.identifier or "", record.title, " ".join(rules.values()), before)

    def _of_level(self, node: Node) -> Opening:
        before = _("every public record under it, now or later, whatever its use restriction")
        return self._opening(node.id, "", in_words(node), "level", before)

    def _opening(self, page_id: int, identifier: str, title: str, key: str, before: str) -> Opening:
        # The change log outlives the account, so it has only the number.
        what = _("For reader #%(number)s") % {"number": self.request.reader_id}
        after = str(Restriction.NO_PRINT.label)
        return Opening(page_id, identifier, title, f"grant {self.request.pk} {key}", what, before, after)

    def ticked(self) -> list[Opening]:
        tokens = consent.current().tokens
        return [opening for opening in (*self.asked, *self.sharing, *self.levels) if opening.token in tokens]


def grant(request: AccessRequest, openings: list[Opening], until: datetime.date, user: Actor, answer: str) -> None:
    with write_lock():
        pages = Page.objects.in_bulk([opening.page_id for opening in openings])
        if refusal := consent.current().refusal(openings, [page.path for page in pages.values()]):
            raise refusal
        Grant.objects.bulk_create(
            Grant(reader=request.reader, page_id=pk, until=until, request=request) for pk in pages
        )
        _answer(request, AccessRequest.State.GRANTED, user, answer)
        after = _("%(rule)s until %(day)s") % {"rule": Restriction.NO_PRINT.label, "day": until.isoformat()}
        note_opened([(pages[opening.page_id], [opening._replace(after=after)]) for opening in openings])


def refuse(request: AccessRequest, user: Actor, answer: str) -> None:
    with write_lock():
        _answer(request, AccessRequest.State.REFUSED, user, answer)


def _answer(request: AccessRequest, state: str, user: Actor, answer: str) -> None:
    waiting = AccessRequest.objects.filter(pk=request.pk, state=AccessRequest.State.WAITING)
    if not waiting.update(state=state, answer=answer, decided_by=user, decided_at=timezone.now()):
        raise ValidationError(_("A colleague has already answered this request."))
    mail.send([request.reader.email], "answered", reader=request.reader)


def end_grants(request: AccessRequest, user: Actor) -> None:
    with write_lock():
        grants = request.grants.filter(until__gte=access.today())
        log_in_bulk([grant.page for grant in grants.select_related("page")], END_ACTION, user)
        grants.update(until=access.today() - datetime.timedelta(1))
