"""Reads a name as written into its agency, post and person. It consults no table."""

import re
from functools import lru_cache
from typing import NamedTuple

from authority import vocabulary as words
from authority.keys import key_parts, name_key, tidy

MAX_WRITTEN = 255
_HEADCOUNT = "[0-9０-９一二三四五六七八九十廿卅兩百數多]+ ?[人位名員]"
_HONORIFIC = "|".join(words.HONORIFICS)
_AND_OTHERS = f"等 ?(?:(?:議員)? ?{_HEADCOUNT}(?:議員)?|議員|人)?(?:提案?|連署)?"
_TRAILER = re.compile(rf" ?[(（]?{_AND_OTHERS}[)）]?$|(?:{_HONORIFIC})$")
_STRAY_MARKS = ' `｀´"“”「」『』.．。…⋯‧·•・,，、;；:：!！~～-－—_/／\\'
_POST = "(?:{}){{0,2}}(?:{})(?!會)".format(
    "|".join(words.POST_PREFIXES), "|".join(sorted(words.POSTS, key=len, reverse=True))
)
_POSTS = re.compile(rf"{_POST}(?:兼?{_POST})*")
_BRACKETED_POST = re.compile(rf" ?[(（]({_POSTS.pattern}|代理?)[)）]$")
_AGENCY_END = re.compile("|".join((*words.SURE_AGENCY_ENDINGS, *words.AGENCY_ENDINGS)))
# Typists space a label out to line it up, and may leave out its colon.
_LABELS = "|".join("[ 　]*".join(label) for label in words.ROLE_LABELS)
ROLE_LABEL = re.compile(rf"({_LABELS}|(?:提案|連署|附議)(?=[：:]))(?:[ 　]*[：:]|\s|$)")
# A party, a constituency or a remark. A romanised name in brackets is part of the name.
_NOTE = re.compile(r" ?[(（][^()（）a-zA-Z]*[)）]$")
_BRACKETS = re.compile(r"[(（][^()（）]*[)）]")
_DEBRIS = re.compile(r"&#?\w+;|&#\d|[<>=]|_x[0-9A-F]{4}_|://")
_DATE = re.compile(
    r"(?:中華民國|民國)? ?[\d〇○零一二三四五六七八九十百]+ ?年 ?(?:[\d一二三四五六七八九十]+ ?[月日] ?)*"
)
_ONE_OF_SEVERAL = f"[{''.join(sorted(words.COMMON_SURNAMES))}][一-鿿]{{1,3}}"
_SEVERAL = re.compile(rf"(?=.{{6}})(?:{_ONE_OF_SEVERAL}[.．/／‧·•・及與和]?){{2,}}")
_LONGEST_AGENCY = 40


class Reading(NamedTuple):
    """With neither a person nor an agency, the text names nobody for certain, as `林議員` does not."""

    person: str = ""
    agency: str = ""
    post: str = ""


@lru_cache(16_384)
def read_name(written: str, *, usually_agency: bool = False) -> Reading:
    text = tidy(written) if len(written) <= MAX_WRITTEN else ""
    if (label := ROLE_LABEL.match(text)) and not label[1].endswith(("請願人", "陳情人")):
        text = text[label.end() :]
    if ROLE_LABEL.search(text) or _DEBRIS.search(text):
        return Reading()
    reading = _read(text, usually_agency)
    return reading if _can_be_a_person(reading.person) and _can_be_an_agency(reading.agency) else Reading()


def names_nobody(written: str, *, usually_agency: bool = False) -> bool:
    reading = read_name(written, usually_agency=usually_agency)
    return not (reading.person or reading.agency)


def _can_be_a_person(name: str) -> bool:
    # An indigenous name of nine characters has dots in it.
    if re.search(r"[\d()（），、；,;]|[一-鿿]{9}", _BRACKETS.sub("", name)) or _DATE.fullmatch(name):
        return False
    return _fits_a_person(name) and not _SEVERAL.fullmatch(name) if len(name) > 5 else True


def _can_be_an_agency(name: str) -> bool:
    is_torn = re.search("[()（）]", _BRACKETS.sub("", name))
    return not (is_torn or _DATE.fullmatch(name) or len(key_parts(name_key(name))[0]) > _LONGEST_AGENCY)


def _read(text: str, usually_agency: bool) -> Reading:
    text = _without_trailers(text)
    if not any(character.isalpha() for character in text) or text.startswith(words.NOBODY):
        return Reading()
    if bracketed := _BRACKETED_POST.search(text):
        reading = _read(text[: bracketed.start()], usually_agency)
        return reading._replace(post=reading.post or bracketed[1])
    if (note := _NOTE.search(text)) and (noted := _read(text[: note.start()], usually_agency)).person:
        return noted
    *heads, last = (part.strip() for part in re.split("[：:]", text))
    if heads:
        return _read_parts(heads, last, usually_agency)
    return _read_titled(text, usually_agency) or _read_bare(text, usually_agency)


def _without_trailers(text: str) -> str:
    text = text.strip(_STRAY_MARKS)
    trailer = _TRAILER.search(text)
    # 等 can end a given name, and a lone surname is no name, so three characters must remain before a bare one.
    if trailer and (trailer[0] != "等" or trailer.start() > 2):
        return text[: trailer.start()].strip(_STRAY_MARKS)
    return text


def _read_parts(heads: list[str], last: str, usually_agency: bool) -> Reading:
    """`農林處：處長：趙連芳`, with any of the three parts left out."""
    post = heads.pop() if len(heads) > 1 and not _is_agency(last) else ""
    agency = "".join(heads)
    if not post and _POSTS.fullmatch(agency):
        agency, post = "", agency
    elif not post and (head := _read_titled(agency, True)) and not head.person:
        agency, post = head.agency, head.post
    if _POSTS.fullmatch(last):
        return Reading(agency=agency + post, post=last)
    tail = _read_titled(last, False) or _read_bare(last, usually_agency and not post and not _is_person(last))
    if post and not _POSTS.search(post) and _is_agency(post):
        agency, post = agency + post, ""
    if not (tail.person or tail.agency) and not agency:
        return Reading()
    return Reading(tail.person, agency + tail.agency, post or tail.post)


def _read_titled(text: str, usually_agency: bool) -> Reading | None:
    """A name run together with a post; None if the text holds no post."""
    for found in reversed(list(_POSTS.finditer(text))):
        before, post, after = text[: found.start()].strip(), found[0], text[found.end() :].strip()
        if not after:
            return _read_before_post(before, post)
        if _is_sure_agency(after):
            continue
        for length in (2, 1) if len(after) <= 2 else ():
            agency, surname = before[:-length], before[-length:]
            if len(surname) == length and words.is_surname(surname, alone=not agency) and _is_agency_or_empty(agency):
                return Reading(surname + after, agency, post)
        could_be_agency = (usually_agency and bool(before)) or after.endswith(words.AGENCY_ENDINGS)
        if _is_person(after) or (len(after) > 1 and not could_be_agency and _fits_a_person(after)):
            return Reading(after, _agency_of(before, post), post)
    return None


def _read_before_post(before: str, post: str) -> Reading:
    """`卓伯源縣長`, `農林廳孫明賢廳長`, `農林廳長` or `林議員`."""
    if _is_person(before) and (len(before) > 2 or post[0] not in words.HEADED_UNITS):
        return Reading(person=before, post=post)
    for end in reversed([found.end() for found in _AGENCY_END.finditer(before)]):
        if end > 1 and (_is_person(before[end:]) or before[end:] in words.SURNAMES):
            return Reading(before[end:] if len(before) - end > 1 else "", before[:end], post)
    if len(before) < 2:
        return Reading()
    if (post[0] in words.HEADED_UNITS and not post.endswith("議員")) or _is_agency(before):
        return Reading(agency=_agency_of(before, post), post=post)
    return Reading(person=before, post=post) if _fits_a_person(before) else Reading(agency=before, post=post)


def _read_bare(text: str, usually_agency: bool) -> Reading:
    if any(word in text for word in words.NOBODY) or len(name_key(text)) < 2:
        return Reading()
    if usually_agency or _is_agency(text):
        return Reading(agency=text)
    # `邱素芬議` is 邱素芬議員 cut short, but `張廖文議` is a name.
    if text.endswith("議") and (len(text) > 4 or (len(text) == 4 and not words.is_surname(text[:2]))):
        return Reading(person=text[:-1])
    return Reading(person=text) if _fits_a_person(text) else Reading()


def _agency_of(before: str, post: str) -> str:
    if before and post[0] in words.HEADED_UNITS and not before.endswith(post[0]) and not _is_sure_agency(before):
        return before + post[0]
    return before


def _is_person(text: str) -> bool:
    return words.starts_with_surname(text) and 2 <= len(text) <= 4 and not _is_agency(text)


def _fits_a_person(text: str) -> bool:
    # Indigenous names are the longest: 伊斯坦大‧貝雅夫‧正福 has nine characters.
    return len(key_parts(name_key(text))[0]) <= 12 and not _is_sure_agency(text)


def _is_sure_agency(text: str) -> bool:
    return text.endswith(words.SURE_AGENCY_ENDINGS)


def _is_agency(text: str) -> bool:
    if _is_sure_agency(text):
        return True
    if not text.endswith(words.AGENCY_ENDINGS) or re.search("[a-zA-Z‧．·•・]", text):
        return False
    if len(text) > 4:
        return True
    return not words.starts_with_surname(text) or text.startswith(words.PLACES_LIKE_NAMES)


def _is_agency_or_empty(text: str) -> bool:
    return not text or (len(text) > 1 and _is_agency(text))
