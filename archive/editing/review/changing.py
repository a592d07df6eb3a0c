"""Edits that are made to many records at once. Each record gets a revision, as if it were edited in the form."""

from collections.abc import Callable
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page

from archive.access.consent import Opening
from archive.access.opening import openings_of
from archive.access.permissions import granted_paths
from archive.catalogue import levels, moving
from archive.catalogue.outcome import Outcome
from archive.catalogue.revising import change_records
from archive.catalogue.spans import Book
from archive.catalogue.tree import Place, book_key, tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import rehang, with_state
from archive.editing.review.actions import Action, Submit
from archive.editing.review.forms import ACCESS_FIELDS, ChangeForm, MoveForm
from archive.models import Card, Fonds, Kind, PageSpan, Record, Scan
from codetables.book import codebook

LOG_ACTION = "yishi.bulk_change"
Apply = Callable[[Record], None]


class Edit(Action):
    permission = "change"

    def change(self, records: dict[int, Record]) -> Apply:
        """What is done to a version of any of those stored records."""
        raise NotImplementedError

    def publishes(self, page: Page) -> bool:
        return bool(self.options.get("publish")) and page.path.startswith(granted_paths(self.user, "publish"))

    def may_open(self, cards: QuerySet[Card]) -> QuerySet[Card]:
        return cards.filter(live=True) if self.options.get("publish") else cards.none()

    def openings(self, records: dict[int, Record]) -> list[Opening]:
        with transaction.atomic():
            change, proposals = self.change(records), []
            for record in filter(self.publishes, records.values()):
                with suppress(ValidationError):
                    change(version := with_state(record, {}))
                    proposals.append((record, version))
            found = openings_of(proposals)
            transaction.set_rollback(True)  # The change may have made a level to move to.
        return found

    def do_all(self, cards: list[Card]) -> tuple[Outcome, list[int]]:
        outcome = Outcome()
        records = self.unlocked(cards, outcome)
        with transaction.atomic():
            done = change_records(
                records.values(),
                self.change(records),
                user=self.user,
                publish=lambda record: record.live and self.publishes(record),
                action=LOG_ACTION,
            )
            # No level is left behind for records that all stayed where they were.
            transaction.set_rollback(not done.changed)
        outcome.include(done)
        # Somebody's unfinished edit is theirs to submit.
        outcome.refused |= self._submit([pk for pk in done.changed if not records[pk].has_unpublished_changes]).refused
        return outcome, []

    def submit_if_asked(self, record: Record, *, had_other_edits: bool) -> None:
        self._submit([] if had_other_edits else [record.pk]).raise_if_refused()

    def _submit(self, ids: list[int]) -> Outcome:
        return submit_pending_edits(ids, self.user) if self.options.get("submit") else Outcome()


def submit_pending_edits(ids: list[int], user: Actor) -> Outcome:
    submit = Submit(user, {})
    outcome, left = submit.do_all(list(Card.objects.filter(pk__in=ids, has_pending_edit=True)))
    for pk in left:
        try:
            submit.do(Page.objects.get(pk=pk).specific)
        except ValidationError as error:
            outcome.refused[pk] = error
    return outcome


class Change(Edit):
    name, label, form_class = "change", _("Change restriction, class or subjects"), ChangeForm
    explanation = _("Fields that you leave empty stay as they are. The change is kept in each record's history.")
    done_message = _("Changed: %(count)s.")

    def change(self, records: dict[int, Record]) -> Apply:
        class_id, options = self.options.get("classification"), self.options
        top = next(iter(codebook().class_path(class_id)), None)
        places = tree()
        # A file item hangs under the series of its top class.
        homes = {places.place_of(record).fonds for record in records.values() if record.kind == Kind.FILE}
        series = {
            fonds.pk: levels.ensure_series(Fonds.objects.get(pk=fonds.pk), top)[0].pk
            for fonds in homes
            if top and top.scheme_id == fonds.file_scheme_id
        }

        def apply(version: Record) -> None:
            values = {name: options[name] for name in ACCESS_FIELDS if options.get(name)}
            values.pop("tiff_restriction" if version.kind == Kind.TAPE else "video_restriction", None)
            if class_id and version.kind != Kind.TAPE:
                fonds = places.place_of(records[version.pk]).fonds
                scheme_id = fonds.file_scheme_id if version.kind == Kind.FILE else fonds.case_scheme_id
                if top is None or top.scheme_id != scheme_id:
                    raise ValidationError(now("The class is not in the scheme that this record uses."))
                values["classification_id"] = class_id
                if version.kind == Kind.FILE:
                    rehang(version, series[fonds.pk])
            for name, value in values.items():
                setattr(version, name, value)
            tags = dict.fromkeys([*version.parts.tags, *options.get("add_tags", [])])
            kept = tuple(tag for tag in tags if tag not in options.get("remove_tags", []))
            version.loaded_parts = version.parts._replace(tags=kept)

        return apply


class Move(Edit):
    name, label, form_class = "move", _("Move to another meeting"), MoveForm
    explanation = _(
        "A draft moves at once, and its identifier follows. "
        "A published record keeps its identifier, and moves when a reviewer approves."
    )
    done_message = _("Moved, or waiting to move: %(count)s.")
    _may_publish_there = False

    def concerns(self) -> Q:
        return ~Q(kind=Kind.FILE)

    def publishes(self, page: Page) -> bool:
        return self._may_publish_there and super().publishes(page)

    def change(self, records: dict[int, Record]) -> Apply:
        fonds = Fonds.objects.filter(code=self.options["fonds"]).first()
        if fonds is None or not fonds.path.startswith(granted_paths(self.user, "add")):
            return _refuse_fonds
        self._may_publish_there = super().publishes(fonds)
        places, term, session = tree(), self.options["term"], self.options["session"]
        sittings = {pk: self._sitting(places.place_of(record)) for pk, record in records.items()}
        made = {code: levels.ensure_meeting(fonds, term, session, code).pk for code in sorted(set(sittings.values()))}
        return moving.mover(records, {pk: made[code] for pk, code in sittings.items()}, self.publishes)

    def _sitting(self, here: Place) -> str:
        return self.options["sitting"] or ("" if self.options.get("without_sitting") else here.code("sitting"))

    def notice(self, cards: QuerySet[Card]) -> str:
        scans = Scan.objects.filter(
            **{name: OuterRef(name) for name in Book._fields}, page__gte=OuterRef("first"), page__lte=OuterRef("last")
        )
        spans = PageSpan.objects.filter(Exists(scans), card__in=cards.values("pk"), inferred=False)
        if "term" in self.options:
            fonds, term, session = (self.options[part] for part in ("fonds", "term", "session"))
            same_books = book_key(fonds, term, session, 0).removesuffix("00")
            # Scans that a supplied 掃描號 names stay with their case, within the fonds.
            spans = spans.exclude(book__startswith=same_books)
            spans = spans.exclude(Q(fonds=fonds) & ~Q(card__record__case__supplied_scan_number=""))
            message = now("Cases that leave their scans behind in the old book: %(count)s.")
        else:
            message = now("Cases that have scans, and leave them behind if they go to another session: %(count)s.")
        count = spans.values("card_id").distinct().count()
        advice = now("To take the scans along, use “Refile or recode” on the level's page.")
        return f"{message % {'count': count}} {advice}" if count else ""


def _refuse_fonds(version: Record) -> None:
    raise ValidationError(now("You may not add records to that fonds."))
