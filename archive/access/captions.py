"""The words on tapes. They follow the video's rule and the masks, and every outlet gets them from `transcript_for`.

A printed passage lends a machine's draft its wording only while anyone may copy that passage, whoever is reading.
So no copy of a tape's captions, not even staff's, ever holds words from a restricted text.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.dispatch import Signal

from archive.access import Viewer, gate
from archive.access.gate import Allowance, Protection
from archive.access.masker import MASK, Masker, covered
from archive.access.masking import PUBLIC, shown_cards
from archive.access.page_rules import page_rules
from archive.catalogue.bulk_sql import batched
from archive.catalogue.raw_queries import slots
from archive.catalogue.spans import Book
from archive.catalogue.tree import Tree
from archive.models import Alignment, Captions, Card, Hold, Video
from archive.models.captions import Cue, Rewording

# Sent with `tape_ids`, in the transaction that stored, corrected or removed their captions.
captions_changed = Signal()


class Source(NamedTuple):
    """Where a cue is printed: on a page of the case, or else at an offset in its 全文."""

    case: Card
    page: int | None
    offset: int


class Transcript(NamedTuple):
    """`sources` are by the index of the cue at which the tape turns to that text."""

    cues: list[Cue]
    is_draft: bool
    sources: dict[int, Source]


def current_captions() -> QuerySet[Captions]:
    """Leaves out unfinished drafts, and those of a video that has been replaced or taken off."""
    heard = Video.objects.filter(tape_id=OuterRef("pk"), master_id=OuterRef("master_id"))
    return Captions.objects.filter(Q(engine="") | Exists(heard), heard_until=None)


def transcript_for(viewer: Viewer, card: Card, levels: Tree, *, printed: bool = True) -> Transcript | None:
    """None if the tape has no captions, or if the viewer may not watch it. Without `printed`, a draft is as heard."""
    protection = gate.record_protection(card, card.restriction, levels, "captions")
    if gate.allowance(viewer, protection) < Allowance.VIEW:
        return None
    if (captions := current_captions().filter(pk=card.pk).first()) is None:
        return None
    gate.note_view(viewer, protection)
    alignments = list(captions.alignments.select_related("scan").order_by("pk"))
    protections = text_protections([alignment for alignment in alignments if alignment.passages], levels)
    matched = [alignment for alignment in alignments if alignment.pk in protections]
    lending = [alignment for alignment in matched if printed and protections[alignment.pk].is_open]
    masker = None if viewer.is_staff(card.fonds_id) else masker_on(captions, levels)
    readable = [item for item in matched if gate.allowance(viewer, protections[item.pk]) >= Allowance.VIEW]
    cues, sources = worded(captions, lending, masker), _sources(readable)
    kept = [number for number, cue in enumerate(cues) if cue.text]
    by_place = {place: sources[number] for place, number in enumerate(kept) if number in sources}
    return Transcript([cues[number] for number in kept], bool(captions.engine), by_place)


def text_protections(alignments: Collection[Alignment], levels: Tree) -> dict[int, Protection]:
    """By alignment id, the rule of its 全文 or page. While its case is not public, neither is the text."""
    cards: dict[int, Card] = {}
    for ids in batched({alignment.case_id for alignment in alignments}, 500):
        cards |= Card.objects.in_bulk(ids)
    pages: dict[Book, set[int]] = defaultdict(set)
    for printed in filter(None, (alignment.scan for alignment in alignments)):
        pages[Book.of(printed)].add(printed.page)
    rules = {book: page_rules(book, numbers, levels) for book, numbers in pages.items()}
    found = {}
    for alignment in alignments:
        if card := cards.get(alignment.case_id):
            own = found[alignment.pk] = gate.record_protection(card, card.restriction, levels, "text")
            if (scan := alignment.scan) and own.rule:
                found[alignment.pk] = gate.page_protection(scan, levels, rules[Book.of(scan)][scan.page])
    return found


def masker_on(captions: Captions, levels: Tree) -> Masker:
    """The tape's masks, and those of its cases, whose words it speaks. What their Holds keep counts too."""
    ids = {captions.pk, *captions.alignments.values_list("case_id", flat=True)}
    cards = shown_cards(PUBLIC, levels, f"c.record_id IN {slots(ids)}", *ids)
    held = Hold.objects.filter(record_id__in=ids).values_list("terms", flat=True)
    earlier = [text for terms in held for text in terms["masked"].splitlines()]
    return Masker([*earlier, *(text for card in cards for text in card.masker.strings)])


def worded(captions: Captions, printed: Iterable[Alignment], masker: Masker | None) -> list[Cue]:
    """Every cue, masked unless `masker` is None. In a draft, those that nobody corrected take the printed wording."""
    cues = captions.cue_list
    texts = _masked([cue.text for cue in cues], masker, by_sound=bool(captions.engine))
    rewordings: dict[int, list[Rewording]] = defaultdict(list)
    for passage in (passage for item in (printed if captions.engine else ()) for passage in item.passage_list):
        if masker or MASK not in passage.text:  # Staff keep the original.
            for rewording in passage.rewordings:
                rewordings[rewording.cue] += [] if cues[rewording.cue].corrected else [rewording]
    if rewordings:
        texts = _masked(_reworded(texts, rewordings), masker, by_sound=True)
    return [cue._replace(text=text) for cue, text in zip(cues, texts, strict=True)]


def _reworded(texts: list[str], rewordings: Mapping[int, list[Rewording]]) -> list[str]:
    """Where two texts print the same words, as a gazette and its twin do, the first stands."""
    texts = list(texts)
    for number, found in rewordings.items():
        pieces, done = [], 0
        for _cue, start, end, text in sorted(found, key=lambda rewording: rewording.start):
            if start >= done:
                pieces += [texts[number][done:start], text]
                done = end
        texts[number] = "".join(pieces) + texts[number][done:]
    return texts


def _masked(texts: list[str], masker: Masker | None, *, by_sound: bool) -> list[str]:
    """A name may run from one cue into the next, and a machine may spell it any way that sounds the same."""
    if masker is None:
        return texts
    whole = "\n".join(texts)
    whole = covered(whole, masker.loose_spans(whole, by_sound=by_sound))
    starts = accumulate((len(text) + 1 for text in texts), initial=0)
    return [whole[start : start + len(text)] for start, text in zip(starts, texts, strict=False)]


def _sources(alignments: list[Alignment]) -> dict[int, Source]:
    cards = Card.objects.in_bulk({alignment.case_id for alignment in alignments}) if alignments else {}
    found: dict[int, Source] = {}
    for alignment in alignments:
        page, reached = alignment.scan.page if alignment.scan else None, None
        for passage in alignment.passage_list:
            first = passage.rewordings[0].cue
            if reached is None or not 0 <= first - reached <= 2:
                found.setdefault(first, Source(cards[alignment.case_id], page, passage.offset))
            reached = passage.rewordings[-1].cue
    return found
