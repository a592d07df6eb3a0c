"""The index of captions. A key is a tape's id, followed by 0 for its own words or by the id of an Alignment.

An alignment's entry has the cues in that text's wording, and counts only while the text is open.
"""

from collections.abc import Iterable, Iterator

from archive.access import captions as spoken
from archive.catalogue.tree import tree
from archive.models import Captions
from archive.search.text_index import TextIndex, letters
from codetables.locks import named_lock, write_lock

SPOKEN = TextIndex("archive_search_spoken")
ALIGNMENT_BITS = 32


def update(tape_ids: Iterable[int]) -> None:
    for pk in tape_ids:
        with write_lock():
            SPOKEN.put(_texts(pk))


def _texts(tape_id: int) -> dict[int, str]:
    """With an empty one for each key that must go."""
    first = tape_id << ALIGNMENT_BITS
    texts = dict.fromkeys(SPOKEN.keys((first, first + (1 << ALIGNMENT_BITS) - 1)), "")
    if captions := Captions.objects.filter(pk=tape_id, heard_until=None).first():
        masker = spoken.masker_on(captions, tree())
        texts[first] = "\n".join(cue.text for cue in spoken.worded(captions, [], masker))
        for alignment in captions.alignments.all() if captions.engine else ():
            if numbers := [rewording.cue for passage in alignment.passage_list for rewording in passage.rewordings]:
                cues = spoken.worded(captions, [alignment], masker)[max(min(numbers) - 1, 0) : max(numbers) + 2]
                texts[first + alignment.pk] = "\n".join(cue.text for cue in cues)
    return texts


def _tape_ids() -> list[int]:
    return list(Captions.objects.order_by("pk").values_list("pk", flat=True))


def rebuild() -> None:
    with named_lock("spoken-index-rebuild"):
        with write_lock():
            SPOKEN.clear()
        update(_tape_ids())
        SPOKEN.mark_complete()


def ensure_current() -> None:
    if not SPOKEN.is_current():
        rebuild()


def stale_tapes() -> Iterator[int]:
    def differs(pk: int) -> bool:
        held = SPOKEN.held(texts := _texts(pk))
        return any(letters(text) != held.get(key, "") for key, text in texts.items())

    for pk in filter(differs, _tape_ids()):
        with write_lock():
            is_stale = differs(pk)
        if is_stale:
            yield pk
