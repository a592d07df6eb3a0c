"""The passages of a case that can be watched on a tape. The reader must be allowed both the text and the video."""

from typing import NamedTuple

from archive.access import Viewer, gate
from archive.access.captions import current_captions, masker_on, text_protections
from archive.access.gate import Allowance
from archive.catalogue.tree import Tree
from archive.models import Alignment, Card


class SpokenPassage(NamedTuple):
    """It is on a page, or else at `offset` in the 全文."""

    page: int | None
    offset: int
    text: str
    tape: Card
    seconds: float


def spoken_passages(viewer: Viewer, case_id: int, levels: Tree) -> list[SpokenPassage]:
    """In the order of the text."""
    rows = Alignment.objects.filter(case_id=case_id, captions__in=current_captions()).select_related("scan")
    alignments = [alignment for alignment in rows.order_by("pk") if alignment.passages]
    tapes = Card.objects.in_bulk({alignment.captions_id for alignment in alignments}) if alignments else {}
    protections, found = text_protections(alignments, levels), []
    for tape in tapes.values():
        if gate.allowance(viewer, gate.record_protection(tape, tape.restriction, levels)) < Allowance.VIEW:
            continue
        own = [alignment for alignment in alignments if alignment.captions_id == tape.pk]
        mask = masker_on(own[0].captions, levels).mask
        for alignment in own:
            if (rule := protections.get(alignment.pk)) and gate.allowance(viewer, rule) >= Allowance.VIEW:
                gate.note_view(viewer, rule)
                page = alignment.scan.page if alignment.scan else None
                found += [SpokenPassage(page, p.offset, mask(p.text), tape, p.seconds) for p in alignment.passage_list]
    return sorted(found, key=lambda passage: (passage.page or 0, passage.offset))
