"""Keeps alignments and the index of captions in step with tapes, cases and pages.

What a change outdates is dropped in its own transaction, so words that were just masked or removed show nowhere.
Finding the passages again is a job.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection

from django.dispatch import receiver
from django.utils.translation import gettext as _

from archive import jobs
from archive.access import Viewer, page_text
from archive.access.captions import captions_changed
from archive.access.file_openings import records_on
from archive.access.masking import PUBLIC, load_shown
from archive.access.relations import related_records
from archive.catalogue.bulk_sql import batched
from archive.catalogue.cards import Change
from archive.catalogue.loading import load_records
from archive.catalogue.signals import records_changed
from archive.catalogue.spans import CASE_KINDS, Book
from archive.catalogue.tree import Tree, tree
from archive.media.holdings import scans_of
from archive.models import Alignment, Captions, Card, Job, Kind, Record, Scan
from archive.search import spoken_index
from archive.speech.aligning import Heard
from codetables.locks import write_lock

HANDLER = "speech.align"
# More tapes than this at once would keep an editor's job waiting.
_FEW = 10

# A case's id, and a scan's or None for its 全文.
TextKey = tuple[int, int | None]


@receiver(captions_changed)
def follow_captions(tape_ids: list[int], **kwargs: object) -> None:
    _follow(tape_ids)


@receiver(records_changed)
def follow_records(changes: list[Change], **kwargs: object) -> None:
    if (changed := [change for change in changes if change.content_changed]) and Captions.objects.exists():
        gone = [change.record_id for change in changed if not change.after]
        ids = [change.record_id for change in changed]
        earlier = Alignment.objects.filter(case_id__in=ids).values_list("captions_id", flat=True)
        tapes = {*ids, *earlier, *_related_tapes([change.record for change in changed if change.record])}
        Captions.objects.filter(pk__in=gone).delete()
        spoken_index.update(c.record_id for c in changed if not c.after and c.before and c.before.kind == Kind.TAPE)
        _follow(list(Captions.objects.filter(pk__in=tapes).values_list("pk", flat=True)))


@receiver(page_text.page_text_changed)
def follow_pages(scan_ids: list[int], **kwargs: object) -> None:
    for ids in batched(scan_ids, 500) if Captions.objects.exists() else ():
        pages: dict[Book, list[int]] = defaultdict(list)
        for scan in Scan.objects.filter(pk__in=ids):
            pages[Book.of(scan)].append(scan.page)
        cases = {r.pk for book, numbers in pages.items() for on in records_on(book, numbers).values() for r in on}
        tapes = {*Alignment.objects.filter(scan_id__in=ids).values_list("captions_id", flat=True)}
        tapes |= _related_tapes(load_records(sorted(cases), full_text=False))
        _follow(list(Captions.objects.filter(pk__in=tapes).values_list("pk", flat=True)))


def _related(records: list[Record], levels: Tree) -> list[Card]:
    """In any state, but only within each one's own fonds, whose staff alone may change what it shows."""
    staff = Viewer(frozenset(node.id for node in levels.roots))
    found = related_records(records, staff, levels) if records else {}
    return [
        item.card
        for record in records
        for item in found[record.pk]
        if item.card and item.card.fonds_id == levels.place_of(record).fonds.pk
    ]


def _related_tapes(records: list[Record]) -> set[int]:
    return {card.pk for card in _related(records, tree()) if card.kind == Kind.TAPE}


def _texts(captions: Captions) -> dict[TextKey, str]:
    """Of the tape's cases, as masked for the public. A case without 全文 has an empty one."""
    # A withdrawn case is edited without review, so it stays the tape's, with its masks, until it is published again.
    withdrawn = captions.alignments.filter(case__card__withdrawn=True).values_list("case_id", flat=True)
    levels, texts = tree(), dict[TextKey, str]({(pk, None): "" for pk in withdrawn})
    cards = [card for card in _related(load_records([captions.pk]), levels) if card.kind in CASE_KINDS]
    for case in sorted(load_shown(set(cards), PUBLIC, levels, parts=False), key=lambda case: case.pk):
        texts[case.pk, None] = case.full_text
        # Keyed text is better than a machine's reading of the same words.
        scans = [] if case.full_text else scans_of(case, levels.place_of(case))[1]
        lines = page_text.public_lines(scan.pk for scan in scans)
        texts |= {(case.pk, s.pk): "".join(line.text for line in lines[s.pk]) for s in scans if lines.get(s.pk)}
    return texts


def _digests(captions: Captions, texts: dict[TextKey, str]) -> dict[TextKey, str]:
    cues = ascii(captions.cues)
    return {key: hashlib.blake2b(f"{cues}{text!a}".encode(), digest_size=16).hexdigest() for key, text in texts.items()}


def _follow(tape_ids: Collection[int]) -> None:
    waiting = []
    for pk in tape_ids:
        with write_lock():
            if (captions := Captions.objects.filter(pk=pk, heard_until=None).first()) and _renew(captions):
                waiting.append(pk)
            spoken_index.update([pk])
    queued = Job.objects.filter(handler=HANDLER, state=Job.State.WAITING)
    for pk in waiting:
        if not queued.filter(arguments__tape_id=pk).exists():
            label = _("Find a tape's captions in the printed record")
            jobs.enqueue(HANDLER, label, in_background=len(waiting) > _FEW, tape_id=pk)


def _renew(captions: Captions) -> bool:
    """Leaves one Alignment for each of the tape's texts. True if a new one has something to find."""
    wanted = _digests(captions, texts := _texts(captions))
    for alignment in captions.alignments.defer("passages"):
        if wanted.get(key := (alignment.case_id, alignment.scan_id)) == alignment.digest:
            del wanted[key]
        else:
            alignment.delete()
    Alignment.objects.bulk_create(
        Alignment(captions=captions, case_id=key[0], scan_id=key[1], digest=digest, is_waiting=bool(texts[key]))
        for key, digest in wanted.items()
    )
    return any(texts[key] for key in wanted)


@jobs.handler(HANDLER)
def align_tape(job: Job, tape_id: int) -> None:
    """What changes meanwhile gets another digest, and another job."""
    if (captions := Captions.objects.filter(pk=tape_id, heard_until=None).first()) is None:
        return
    texts, heard = _texts(captions), Heard(captions.cue_list)
    digests, found = _digests(captions, texts), {}
    for alignment in captions.alignments.filter(is_waiting=True):
        if digests.get(key := (alignment.case_id, alignment.scan_id)) == alignment.digest:
            found[alignment.pk, alignment.digest] = heard.passages_of(texts[key])
    with write_lock():
        for (pk, digest), passages in found.items():
            Alignment.objects.filter(pk=pk, digest=digest).update(passages=passages, is_waiting=False)
        spoken_index.update([tape_id])


def align_now(tape_ids: Collection[int]) -> None:
    """Runs what is queued for these tapes, for a command that may have no worker beside it."""
    for pk, arguments in list(jobs.due().filter(handler=HANDLER).values_list("pk", "arguments")):
        if arguments["tape_id"] in tape_ids:
            jobs.run_now(pk)
