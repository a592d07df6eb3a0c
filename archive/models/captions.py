"""What is said on a tape, and where the printed record says the same."""

from typing import NamedTuple

from django.conf import settings
from django.db import models


class Cue(NamedTuple):
    """Times are in seconds. `corrected` is true once a person has changed it."""

    start: float
    end: float
    text: str
    corrected: bool = False


class Rewording(NamedTuple):
    """The printed `text` for the characters from `start` to `end` of a cue, which is given by its index."""

    cue: int
    start: int
    end: int
    text: str


class Passage(NamedTuple):
    """A printed sentence that was spoken at `seconds`. It starts at `offset` in its text."""

    offset: int
    seconds: float
    rewordings: tuple[Rewording, ...]

    @property
    def text(self) -> str:
        return "".join(rewording.text for rewording in self.rewordings)


class Captions(models.Model):
    """A tape's cues. Whoever reads them must first ask the video's rule; see archive.access.captions."""

    tape = models.OneToOneField("archive.Tape", models.CASCADE, primary_key=True, related_name="captions")
    # The subtitle file as it came or, for a machine's draft, the video that was heard.
    master = models.ForeignKey("archive.StoredFile", models.PROTECT, "+", db_index=False)
    # The model that drafted them. Empty for a person's.
    engine = models.CharField(max_length=200, blank=True)
    # Each is a Cue, in order of start. One that staff removed stays without text, so that none changes its index.
    cues = models.JSONField(default=list)
    # How far an unfinished draft has got, in seconds.
    heard_until = models.FloatField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.tape_id)

    @property
    def cue_list(self) -> list[Cue]:
        return list(map(Cue._make, self.cues))

    @property
    def has_a_persons_work(self) -> bool:
        return not self.engine or any(cue.corrected for cue in self.cue_list)


class ProposedCue(models.Model):
    """A cataloguer's correction to a published tape's cue, which waits for a reviewer."""

    captions = models.ForeignKey(Captions, models.CASCADE, "proposals")
    number = models.PositiveIntegerField()
    cue = models.JSONField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["captions", "number"], name="one_proposal_a_cue")]

    def __str__(self) -> str:
        return f"{self.captions_id} #{self.number}"


class Alignment(models.Model):
    """A tape's cues against one text of a related case: its 全文, or with a `scan` one of its pages.

    It is derived, and is dropped in the transaction that changes either side.
    """

    captions = models.ForeignKey(Captions, models.CASCADE, "alignments")
    case = models.ForeignKey("archive.Record", models.CASCADE, "+")
    scan = models.ForeignKey("archive.Scan", models.CASCADE, "+", null=True)
    # Of the cues and the text.
    digest = models.CharField(max_length=32)
    is_waiting = models.BooleanField(default=True)
    # Each is a Passage of the text as masked for the public, in the text's order.
    passages = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.captions_id}: {self.case_id}"

    @property
    def passage_list(self) -> list[Passage]:
        return [
            Passage(offset, seconds, tuple(map(Rewording._make, parts))) for offset, seconds, parts in self.passages
        ]
