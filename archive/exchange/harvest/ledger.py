"""Keeps each identifier's HarvestState in step with its record. Everything here runs under the write lock.

Datestamps are taken under that lock too, so whoever has held it knows that all earlier ones are committed.
"""

import dataclasses
from collections.abc import Iterable
from typing import Any

from django.utils import timezone

from archive import access
from archive.catalogue.bulk_sql import batched, insert_rows
from archive.catalogue.cards import Change
from archive.catalogue.tree import Tree, tree
from archive.exchange.harvest.history import LevelHistory
from archive.exchange.harvest.sets import set_specs
from archive.models import Card, HarvestState, HarvestWatch, Kind, OldIdentifier, Relation
from archive.models.card import NEVER

_NEW_COLUMNS = ("identifier", "record_id", "datestamp", "deleted", "kind", "fonds_code", "term_code", "related")


def note_changes(changes: list[Change]) -> None:
    levels = tree()
    for batch in batched(changes, 2_000):
        _Update(batch, levels).write()


def recheck(cards: Iterable[Card]) -> None:
    """For records that have not changed themselves, but may have come into view or gone out of it."""
    note_changes([Change(card.pk, card, card, None, content_changed=False) for card in cards])


def touch(record_ids: Any) -> None:
    """Marks those of the records that are public as changed. Takes ids or a subquery."""
    HarvestState.objects.filter(record_id__in=record_ids, deleted=False).update(datestamp=timezone.now())


class _Update:
    def __init__(self, changes: list[Change], levels: Tree) -> None:
        self.changes, self.levels = changes, levels
        self.now, self.day = timezone.now(), access.today()
        self.today = access.day_number(self.day)
        self.places: dict[int, tuple[bool, str, str]] = {}
        shown = {card.identifier for c in changes for card in (c.before, c.after) if card and card.shown}
        self.states = {state.identifier: state for state in HarvestState.objects.filter(identifier__in=shown)}
        were_shown = [change.record_id for change in changes if change.before and change.before.shown]
        self.watched = dict(HarvestWatch.objects.filter(pk__in=were_shown).values_list("pk", "since"))
        self.new: dict[str, tuple[Any, ...]] = {}
        self.stamped: dict[bool, list[int]] = {False: [], True: []}
        # Identifiers that tapes may point to, and identifiers that may be tapes pointed to.
        self.appeared_or_went: set[str] = set()
        self.pointed_at: set[str] = set()

    def write(self) -> None:
        public = {c.after.identifier: c for c in self.changes if c.after and self._is_public(c.after)}
        self._bury_unseen(public)
        unloaded = [change.record_id for change in public.values() if not (change.record and change.content_changed)]
        stored = _stored_relations(unloaded)
        for change in self.changes:
            before, after = (card.identifier if card else "" for card in (change.before, change.after))
            if before != after:
                self.appeared_or_went.update((before, after))
            if before not in public and (state := self.states.get(before)) and not state.deleted:
                self._stamp(state, deleted=True)
        for change in public.values():
            if change.record and change.content_changed:
                self._show(change, [item.identifier for item in change.record.parts.relations])
            else:
                self._show(change, stored.get(change.record_id, []))
        if self.new:
            insert_rows(HarvestState, _NEW_COLUMNS, self.new.values())
        for deleted, ids in self.stamped.items():
            if ids:
                HarvestState.objects.filter(pk__in=ids).update(deleted=deleted, datestamp=self.now)
        self._watch()
        self._touch_tapes()

    def _place(self, level_id: int) -> tuple[bool, str, str]:
        if level_id not in self.places:
            place = self.levels.place(level_id)
            # A level that awaits its first record is published later in this same transaction.
            nodes = [dataclasses.replace(node, live=node.live or node.awaits_first_record) for node in place.path]
            is_open = all(node.is_open(self.day) for node in nodes)
            self.places[level_id] = (is_open, place.code("fonds"), place.code("term"))
        return self.places[level_id]

    def _is_public(self, card: Card) -> bool:
        in_dates = card.opens <= self.today <= card.closes
        return card.shown and in_dates and bool(card.identifier) and self._place(card.level_id)[0]

    def _add(self, card: Card, *, deleted: bool, related: str = "") -> None:
        _open, fonds, term = self._place(card.level_id)
        self.new[card.identifier] = (card.identifier, card.pk, self.now, deleted, card.kind, fonds, term, related)

    def _stamp(self, state: HarvestState, *, deleted: bool) -> None:
        if state.deleted != deleted:
            self.appeared_or_went.add(state.identifier)
        self.pointed_at.update(state.related.splitlines())
        self.stamped[deleted].append(state.pk)

    def _bury_unseen(self, public: dict[str, Change]) -> None:
        """A record that came into view by a date or by its level, and has gone again, was still once public."""
        cards = [c.before for c in self.changes if c.before and c.record_id in self.watched]
        cards = [c for c in cards if c.identifier not in self.states and c.identifier not in public]
        cards = [card for card in cards if card.identifier and card.level_id in self.levels.nodes]
        history = LevelHistory((card.level_id for card in cards), self.levels, self.now)
        for card in cards:
            if history.was_public(card, self.watched[card.pk]):
                self._add(card, deleted=True)

    def _show(self, change: Change, relations: list[str]) -> None:
        card: Any = change.after
        related, state = "\n".join(filter(None, relations)), self.states.get(card.identifier)
        if state is None:
            self._add(card, deleted=False, related=related)
            self.appeared_or_went.add(card.identifier)
            self.pointed_at.update(relations)
            return
        _open, fonds, term = self._place(card.level_id)
        values = {"record_id": card.pk, "kind": card.kind, "fonds_code": fonds, "term_code": term, "related": related}
        differs = any(getattr(state, name) != value for name, value in values.items())
        if differs or state.deleted or change.content_changed:
            self._stamp(state, deleted=False)
            self.pointed_at.update(relations)
        if differs:
            former = {*state.left_sets.split(), *set_specs(state.fonds_code, state.term_code, state.kind)}
            left = "".join(f" {spec} " for spec in sorted(former - set(set_specs(fonds, term, card.kind))))
            HarvestState.objects.filter(pk=state.pk).update(left_sets=left, **values)

    def _watch(self) -> None:
        if self.watched:
            HarvestWatch.objects.filter(pk__in=self.watched).delete()
        rows = []
        for card in (change.after for change in self.changes if change.after and change.after.shown):
            due = min(day for day in (card.opens, card.closes + 1, NEVER) if day > self.today)
            if due != NEVER or not (card.identifier in self.states or card.identifier in self.new):
                rows.append((card.pk, due, self.now))
        if rows:
            insert_rows(HarvestWatch, ("record_id", "due", "since"), rows)

    def _touch_tapes(self) -> None:
        """A tape's Dublin Core lists the public records related to it, in either direction."""
        tape_ids: set[int] = set()
        if identifiers := self.appeared_or_went - {""}:
            moved = [c.record_id for c in self.changes if c.before and c.before.identifier in identifiers]
            identifiers.update(OldIdentifier.objects.filter(record_id__in=moved).values_list("identifier", flat=True))
            tape_ids.update(Relation.objects.filter(identifier__in=identifiers).values_list("record_id", flat=True))
        for batch in batched(self.pointed_at - {""}, 2_000):
            tape_ids.update(Card.objects.filter(identifier__in=batch).values_list("pk", flat=True))
            tape_ids.update(OldIdentifier.objects.filter(identifier__in=batch).values_list("record_id", flat=True))
        for ids in batched(tape_ids, 2_000):
            touch(Card.objects.filter(pk__in=ids, kind=Kind.TAPE).values("pk"))


def _stored_relations(record_ids: list[int]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    rows = Relation.objects.filter(record_id__in=record_ids).order_by("record_id", "sort_order")
    for pk, identifier in rows.values_list("record_id", "identifier"):
        found.setdefault(pk, []).append(identifier)
    return found
