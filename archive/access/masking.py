"""Records as they are shown: 遮蔽文字, ID numbers and, where a fonds chooses, 請願人 masked for all but its staff.

An outlet loads records with `load_shown` or passes them through `masked`, and takes titles from `shown_cards`.
Masks are applied when reading, so a stored record and its revisions keep the original.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db.models import TextField
from django.db.models.options import Options

from archive.access import Viewer
from archive.access.masker import IDS_ONLY, MASK, Masker, masker_for
from archive.catalogue.loading import load_records
from archive.catalogue.raw_queries import titled_cards
from archive.catalogue.tree import Place, Tree
from archive.catalogue.versions import with_state
from archive.models import Card, Name, Parts, Record, Related, Segment, Tape
from authority.models import Entry
from authority.resolving import merges

PUBLIC = Viewer()
_LONGEST_TITLE = 255


def masker_at(record: Record, place: Place) -> Masker:
    """What this version masks, if it hangs at that place."""
    petitioners = getattr(record, "petitioners", "") if place.fonds.masks_petitioners else ""
    return masker_for(record.masked_text, petitioners)


def masker_of(record: Record, levels: Tree) -> Masker:
    """Takes a record or its masked copy."""
    if masker := vars(record).get("masker"):
        return masker
    return masker_at(record, levels.place_of(record))


def mask_for(viewer: Viewer, record: Record, levels: Tree, text: str) -> str:
    """For a record's text that is kept apart from it, such as an attachment's title or a caption."""
    return text if viewer.is_staff(levels.place_of(record).fonds.pk) else masker_of(record, levels).mask(text)


def is_masked_copy(record: Record) -> bool:
    return "masker" in vars(record)


def load_shown(
    cards: Iterable[Card], viewer: Viewer, levels: Tree, *, parts: bool = True, full_text: bool = True
) -> list[Any]:
    """`load_records` for an outlet. The cards must be ones that the viewer may see."""
    return masked(load_records(cards, parts=parts, full_text=full_text), viewer, levels, parts=parts)


def masked(records: Iterable[Record], viewer: Viewer, levels: Tree, *, parts: bool = True) -> list[Any]:
    """Copies, which must never be saved; staff get the records themselves.

    A deferred 全文 is empty in a copy, and so are its parts without `parts`. A masked name loses its link to the
    authority file.
    """
    shown = list(records)
    maskers = {}
    for index, record in enumerate(shown):
        if not is_masked_copy(record) and not viewer.is_staff((place := levels.place_of(record)).fonds.pk):
            maskers[index] = masker_at(record, place)
    entries = _entry_names([shown[index] for index in maskers if parts and shown[index].masked_text])
    for index, masker in maskers.items():
        record = shown[index]
        shown[index] = _masked_copy(
            record, record.parts if parts else Parts(), masker, entries if record.masked_text else {}
        )
    return shown


def shown_cards(viewer: Viewer, levels: Tree, condition: str, *values: object) -> list[Any]:
    """`titled_cards`, each with its `masker` and its `title` as the viewer may read it. It hides no card."""
    cards = titled_cards(condition, *values)
    for card in cards:
        masks_petitioners = levels.fonds_pages[card.fonds_id].masks_petitioners
        card.masker = masker_for(card.masked_text, card.petitioners if masks_petitioners else "")
        if not viewer.is_staff(card.fonds_id):
            if card.masker.strings and len(card.title) == _LONGEST_TITLE:  # The cut may have split a masked string.
                card.title = "".join(r.title for r in load_shown([card], viewer, levels, parts=False, full_text=False))
            card.title = card.masker.mask(card.title)
    return cards


def _masked_copy(record: Record, parts: Parts, masker: Masker, entries: dict[int, str]) -> Record:
    values = vars(record)
    texts = {name: values.get(name, "") for name in _text_columns(record._meta)}
    segments = record.segment_list if isinstance(record, Tape) else []
    copy = with_state(record, {**texts, "masker": masker, "has_masked_text": False, "loaded_parts": parts})
    # Nearly every record has nothing to mask, which one pass over all its text shows.
    if masker is IDS_ONLY and not masker.spans("\0".join([*texts.values(), *_texts_of(parts, segments)])):
        return copy
    copy.__dict__.update({name: masker.mask(text) for name, text in texts.items() if text}, has_masked_text=True)
    copy.loaded_parts = Parts(
        tuple(_masked_name(name, masker, entries) for name in parts.names),
        tuple(map(masker.mask, parts.tags)),
        tuple(Related(r.identifier, masker.mask(r.name), masker.mask(r.description)) for r in parts.relations),
    )
    if isinstance(copy, Tape):
        written = {old.written: new.written for old, new in zip(parts.names, copy.parts.names, strict=True)}
        copy.segment_list = [
            segment._replace(
                members=tuple(written.get(name) or masker.mask(name) for name in segment.members),
                topic=masker.mask(segment.topic),
            )
            for segment in segments
        ]
    elif summary := getattr(copy, "summary", ""):
        copy.title = " ".join(summary.split())[:_LONGEST_TITLE]
    copy.draft_title = copy.title
    return copy


@cache
def _text_columns(options: Options) -> list[str]:
    """Every column of free text, so that a new one is masked too. Identifiers are addresses, and stay."""
    columns = options.concrete_fields
    return [c.attname for c in columns if isinstance(c, TextField) and c.name not in ("url_path", "masked_text")]


def _texts_of(parts: Parts, segments: list[Segment]) -> list[str]:
    texts = [*parts.tags, *(name.written for name in parts.names)]
    texts += [text for item in parts.relations for text in (item.name, item.description)]
    return texts + [text for segment in segments for text in (*segment.members, segment.topic)]


def _masked_name(name: Name, masker: Masker, entries: dict[int, str]) -> Name:
    written = masker.mask(name.written)
    if written == name.written and masker.spans(entries.get(name.entry_id or 0, "")):
        written = MASK * len(written)
    return name if written == name.written else Name(name.role, written)


def _entry_names(records: list[Record]) -> dict[int, str]:
    """A name may be masked in its entry's spelling, which outlets give beside the one that the record writes."""
    linked = {name.entry_id for r in records for name in r.parts.names if name.entry_id}
    if not linked:
        return {}
    known = merges()
    names = dict(Entry.objects.filter(pk__in={*linked, *map(known.survivor, linked)}).values_list("pk", "name"))
    return {pk: f"{names.get(pk, '')}、{names.get(known.survivor(pk), '')}" for pk in linked}
