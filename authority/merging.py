"""A merge points one entry at another. It changes nothing else, so taking it back is exact."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.log_actions import log

from authority.models import DistinctPair, Entry, Merge
from authority.models.entry import ENTRIES_STAMP
from authority.resolving import merges
from authority.signals import entries_changed
from codetables.locks import write_lock
from codetables.stamps import touch

MAX_ID = 2**31 - 1


class AuthorityError(Exception):
    """The message says why the change was refused. Nothing was changed."""


def get_entry(entry_id: int) -> Entry:
    entry = Entry.objects.filter(pk=entry_id).first() if 0 < entry_id <= MAX_ID else None
    if entry is None:
        raise AuthorityError(_("There is no entry with the id %(id)s.") % {"id": entry_id})
    return entry


def check_merge(survivor: Entry, others: list[Entry]) -> None:
    known = merges()
    if not others:
        raise AuthorityError(_("Choose at least two entries to merge."))
    for other in others:
        names = {"survivor": survivor.name, "other": other.name}
        if other.pk == survivor.pk:
            raise AuthorityError(_("“%(other)s” cannot be merged with itself.") % names)
        if other.kind != survivor.kind:
            raise AuthorityError(_("A person and an agency cannot be merged: “%(survivor)s” and “%(other)s”.") % names)
        if known.survivor(survivor.pk) == other.pk:
            message = _("That would make a circle: “%(survivor)s” is already merged into “%(other)s”.")
            raise AuthorityError(message % names)
    for entry in (*others, survivor):
        if entry.merged_into_id:
            into = get_entry(known.survivor(entry.pk))
            message = _("“%(name)s” is already merged into “%(into)s” (id %(id)s). Use that entry, or unmerge first.")
            raise AuthorityError(message % {"name": entry.name, "into": into.name, "id": into.pk})


def merge(survivor_id: int, other_ids: Iterable[int], *, user: Any = None, reason: str = "") -> list[Merge]:
    """Merges all of the others or none."""
    with write_lock():
        survivor, others = get_entry(survivor_id), [get_entry(pk) for pk in dict.fromkeys(other_ids)]
        check_merge(survivor, others)
        Entry.objects.filter(pk__in=[other.pk for other in others]).update(merged_into=survivor)
        made = [Merge.objects.create(survivor=survivor, other=other, user=user, reason=reason) for other in others]
        _announce("yishi.merge", survivor, others, user, reason)
    return made


def unmerge(other_id: int, *, user: Any = None) -> Entry:
    """Frees an entry, with whatever was merged into it, and returns the entry that it leaves."""
    with write_lock():
        other = get_entry(other_id)
        survivor = other.merged_into
        if survivor is None:
            raise AuthorityError(_("“%(name)s” is not merged into another entry.") % {"name": other.name})
        Entry.objects.filter(pk=other.pk).update(merged_into=None)
        other.merges_lost.filter(undone_at=None).update(undone_at=timezone.now(), undone_by=user)
        _announce("yishi.unmerge", survivor, [other], user)
    return survivor


def _announce(action: str, survivor: Entry, others: list[Entry], user: Any, reason: str = "") -> None:
    merges.touch()
    touch(ENTRIES_STAMP)
    for other in others:
        data = {"survivor": survivor.name, "other": other.name, "reason": reason}
        for entry in (survivor, other):
            log(entry, action, user=user, data=data)
    entries_changed.send(Entry, entry_ids=[survivor.pk, *(other.pk for other in others)])


def declare_distinct(one_id: int, another_id: int, *, user: Any = None) -> None:
    with write_lock():
        first, second = (get_entry(pk) for pk in sorted((one_id, another_id)))
        known = merges()
        if known.survivor(first.pk) == known.survivor(second.pk):
            raise AuthorityError(_("These are one entry. Unmerge them first."))
        DistinctPair.objects.get_or_create(first=first, second=second, defaults={"user": user})


def forget_distinct(pair_id: int) -> None:
    with write_lock():
        DistinctPair.objects.filter(pk=pair_id).delete()
        touch(ENTRIES_STAMP)


def distinct_pairs() -> set[frozenset[int]]:
    """By survivor: what was said of an entry holds for the one that it is merged into."""
    known = merges()
    return {frozenset(map(known.survivor, pair)) for pair in DistinctPair.objects.values_list("first", "second")}
