"""Takes apart an item of a list of names, where it plainly holds several. Anything less plain stays whole."""

import re
from collections.abc import Container
from functools import lru_cache
from itertools import groupby

from authority import vocabulary as words
from authority.keys import name_key, tidy
from authority.models import Entry, EntryKind
from authority.reading import ROLE_LABEL, names_nobody, read_name

# Spaces, full stops, slashes and the numbers of a numbered list. A middle dot belongs to the name.
_WORD = re.compile(r"(?:&#\w+;|[(（][^()（）]*[^()（）\d][)）]|(?!\(?\d+[.．)）])[^\s.．/／&＆()（）])+")
_AND = re.compile("(?<=^...)[及與暨和](?=...$)")
_LONGEST = 5_000
_LONGEST_NAME = 12


def roster_keys(fonds_code: str) -> frozenset[str]:
    """The spellings of everyone who is known to have served in a fonds."""
    members = Entry.objects.filter(kind=EntryKind.PERSON, terms__fonds_code=fonds_code).order_by()
    return frozenset(key for keys in members.values_list("key", "variants__key") for key in keys if key)


def is_junk(entry: Entry) -> bool:
    """Whether an entry bears text that would not become an entry today."""
    is_agency = entry.kind == EntryKind.AGENCY
    return names_nobody(entry.name, usually_agency=is_agency) or (not is_agency and len(split_people(entry.name)) > 1)


def split_people(written: str, roster: Container[str] = ()) -> list[str]:
    """`roster` holds name keys."""
    if not 3 < len(written) <= _LONGEST or (roster and name_key(written) in roster):
        return [written]
    names = _by_pattern(written)
    if not roster:
        return list(names)
    return list(dict.fromkeys(found for name in names for found in _by_roster(name, roster) or [name]))


@lru_cache(4096)
def _by_pattern(written: str) -> tuple[str, ...]:
    if ROLE_LABEL.search(written, 1):
        return (written,)
    names = [name for word in _words(written) for name in _AND.split(word)]
    people = [read_name(name).person for name in names]
    if not people or not all(2 <= len(person) <= 4 and words.starts_with_surname(person) for person in people):
        return (written,)
    if len(people) == 2:
        # 張廖 萬堅 and 谷辣斯．尤達卡 are one name each.
        is_surname = len(people[0]) == 2 and words.is_surname(people[0])
        if is_surname or len("".join(people)) < 5 or not all(person[0] in words.COMMON_SURNAMES for person in people):
            return (written,)
    if len(names) == 1 and not re.match(r"[(（]?\d", written):
        return (written,)
    return tuple(dict.fromkeys(names))


def _words(written: str) -> list[str]:
    """A name that is spaced out to line up with the others is one word, and so is a name with its title."""
    spans: list[tuple[int, int]] = []
    for is_single, group in groupby(_WORD.finditer(written), lambda word: len(word[0]) == 1):
        found = list(group)
        step = 1 if not is_single else 3 if len(found) % 2 else 2
        for at in range(0, len(found), step):
            first, last = found[at], found[at : at + step][-1]
            follows = spans and (first[0] in (*words.POSTS, *words.HONORIFICS) or first[0][0] in "等(（")
            spans.append((spans.pop()[0] if follows else first.start(), last.end()))
    return [written[start:end] for start, end in spans]


def _by_roster(written: str, roster: Container[str]) -> list[str]:
    """The members whose names make up the whole text, if they do so in just one way."""
    text = "".join(_WORD.findall(tidy(written)))
    # For each length, up to two ways to read that much of the text.
    ways: list[list[list[str]]] = [[[]], *([] for _ in text)]
    for start in range(len(text) if len(text) > 3 else 0):
        for end in range(start + 2, min(start + _LONGEST_NAME, len(text)) + 1) if ways[start] else ():
            if name_key(name := text[start:end]) in roster and name[0].isalpha() and name[-1].isalpha():
                ways[end] = (ways[end] + [[*way, name] for way in ways[start]])[:2]
    return ways[-1][0] if len(ways[-1]) == 1 and len(ways[-1][0]) > 1 else []
