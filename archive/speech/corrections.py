"""Staff's corrections to cues. On a published tape a cataloguer's wait for a reviewer, as a new file would."""

import hashlib
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from archive.access.captions import captions_changed
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.users import Actor, id_of
from archive.media import subtitles
from archive.media.captioning import needs_review
from archive.media.formats import MediaError
from archive.models import Captions, ProposedCue, Record
from archive.models.captions import Cue
from codetables.locks import write_lock

LOG_ACTION, TURNED_DOWN = "yishi.correct_captions", "yishi.turn_down_cues"


class Typed(NamedTuple):
    """A cue's fields as its form sent them. `seen` is the `version_of` the cue that the form was made from."""

    seen: str
    start: str
    end: str
    text: str

    @classmethod
    def of(cls, cue: Cue) -> "Typed":
        return cls(version_of(cue), subtitles.format_time(cue.start), subtitles.format_time(cue.end), cue.text)

    @property
    def cue(self) -> Cue:
        return subtitles.checked(Cue(subtitles.parse_time(self.start), subtitles.parse_time(self.end), self.text))


def version_of(cue: Cue) -> str:
    words = subtitles.cue_block(cue.start, cue.end, cue.text)
    return hashlib.blake2b(words.encode(errors="replace"), digest_size=8).hexdigest()


def correct(tape: Record, typed: Mapping[int, Typed], user: Actor) -> tuple[int, dict[int, str]]:
    """Takes cues by index. Returns how many changed, and by index what is wrong; then none is saved."""
    wanted, problems = {}, {}
    for number, fields in typed.items():
        try:
            wanted |= {number: cue} if version_of(cue := fields.cue) != fields.seen else {}
        except MediaError as error:
            problems[number] = str(error)
    with write_lock():
        captions = Captions.objects.filter(pk=tape.pk, heard_until=None).first()
        cues = captions.cue_list if captions else []
        stale = [n for n in wanted if n >= len(cues) or version_of(cues[n]) != typed[n].seen]
        problems |= dict.fromkeys(
            stale, _("Someone has changed this cue since you opened it. Check it, and save again.")
        )
        if (problems := problems or _disorder(cues, wanted)) or not (captions and wanted):
            return 0, problems
        if needs_review(tape, user):
            # New rows, so that a reviewer's tick for an earlier wording does not accept this one.
            captions.proposals.filter(number__in=wanted).delete()
            proposals = [
                ProposedCue(captions=captions, number=n, cue=c, user_id=id_of(user)) for n, c in wanted.items()
            ]
            ProposedCue.objects.bulk_create(proposals)
        else:
            _apply(tape, captions, wanted, user)
    return len(wanted), {}


def decide(tape: Record, accepted: list[int], refused: list[int], user: Actor) -> dict[int, str]:
    """Takes the ids of proposals. Returns what is wrong by the cue's index; then nothing is decided."""
    if needs_review(tape, user):
        raise PermissionDenied
    with write_lock():
        proposals = ProposedCue.objects.filter(captions_id=tape.pk)
        if both := proposals.filter(pk__in={*accepted} & {*refused}).values_list("number", flat=True):
            return dict.fromkeys(both, _("Either accept this correction or turn it down."))
        if wanted := {proposal.number: Cue(*proposal.cue) for proposal in proposals.filter(pk__in=accepted)}:
            captions = Captions.objects.get(pk=tape.pk)
            if problems := _disorder(captions.cue_list, wanted):
                return problems
            _apply(tape, captions, wanted, user)
        if texts := [Cue(*proposal.cue).text for proposal in proposals.filter(pk__in=refused)]:
            write_log([LogLine(tape, TURNED_DOWN, {"texts": texts})], user)
        proposals.filter(pk__in=[*accepted, *refused]).delete()
    return {}


def _disorder(cues: list[Cue], wanted: Mapping[int, Cue]) -> dict[int, str]:
    starts = [wanted.get(number, cue).start for number, cue in enumerate(cues)]
    crossed = {n + step for n, (start, later) in enumerate(pairwise(starts)) if start > later for step in (0, 1)}
    return dict.fromkeys(crossed & set(wanted), _("A cue must start between the starts of its neighbours."))


def _apply(tape: Record, captions: Captions, wanted: Mapping[int, Cue], user: Actor) -> None:
    cues = captions.cue_list
    changes = [{"before": cues[number][:3], "after": cue[:3]} for number, cue in wanted.items()]
    for number, cue in wanted.items():
        cues[number] = cue._replace(corrected=True)
    captions.cues = cues
    captions.save(update_fields=["cues"])
    write_log([LogLine(tape, LOG_ACTION, {"cues": changes})], user)
    captions_changed.send(None, tape_ids=[tape.pk])
