"""Reads labelled entries: 第一號, 提案人, 案由, 決議 and the like, in whichever order a council sets them.

A reader drops much of the punctuation of vertical text, so a label needs no colon. Where it has none, the layout
tells it from the same word in a sentence: a line that is indented under a full line only carries that line on.
"""

import re
from typing import NamedTuple

from archive.drafting.finding.entry import Entry, Sitting
from archive.drafting.finding.geometry import Placed
from archive.drafting.finding.labels import (
    COLONS,
    HEAD,
    NUMERAL,
    PARTS,
    READ_NUMERAL,
    SPECKS,
    Label,
    Part,
    label_at,
    misread,
)

_CASE_NUMBER = re.compile(
    rf"[(（]?(?:(?:提案|議案|臨時動議|[^\W\d第]{{1,3}}[字類]?)?第{READ_NUMERAL}{{1,4}}[號号案]|提案{NUMERAL}{{1,3}})[)）、{COLONS}]?"
)
_ITEM = re.compile(rf"[(（]{NUMERAL}{{1,3}}[)）]|{NUMERAL}{{1,3}}(?:、|[.．](?![0-9]))")
_SECTION = re.compile("[甲乙丙丁戊己庚辛壬癸壹貳參叁肆伍陸柒捌玖拾]、|(?:主席宣[告布佈])?散會")
_LETTER = re.compile(rf"(\D{{2,20}}?)(?:中華民國)?{NUMERAL}+年.{{2,40}}?第.{{1,16}}號函[{COLONS}]")
_ABOUT_THE_SITTING = (Part.DATE, Part.CHAIR, Part.SITTING)
# These seldom open a line by chance.
_TELLING = (Part.MEMBER, Part.COSIGNER, Part.AGENCY, Part.PETITIONER, Part.SUMMARY, Part.DECISION, Part.SPEAKER)
_NEIGHBOURS = 8


class Setting(NamedTuple):
    """`indent` is in characters, from the nearest label. A line that is `full` may be carried on by the next."""

    indent: float
    full: bool


class ProseReader:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.sitting = Sitting()
        self.entry: Entry | None = None
        self.part: Part | None = None
        # The last paragraph outside any entry: a title, or a case that has no label for its 案由.
        self.loose: list[Placed] = []
        self.after_full_line = False
        self.previous, self.previous_indent = "", 0.0

    def close(self) -> None:
        self.entry, self.part, self.loose = None, None, []

    def take_row(self, row: Entry, *, continues: bool) -> None:
        self.close()
        if continues and self.entries:
            self.entries[-1].lines += row.lines
            for part, pieces in row.parts.items():
                self.entries[-1].add(part, *pieces)
        else:
            row.sitting = self.sitting
            self.entries.append(row)

    def read(self, lines: list[Placed]) -> None:
        lines = _with_labels_whole(lines)
        for line, setting in zip(lines, _settings(lines), strict=True):
            self._read_line(line, setting.indent)
            self.previous, (self.previous_indent, self.after_full_line) = line.text, setting

    def _read_line(self, line: Placed, indent: float) -> None:
        runs_on = self.after_full_line and not self.previous.endswith("。")
        if labels := self._labels(line, indent, runs_on):
            self._take_labelled(line, labels)
        elif self.entry and self.part and not self._is_heading(line, indent, runs_on):
            if self.part is Part.SUMMARY and self._ends_summary(indent):
                self.part = Part.BODY
            self.entry.add(self.part, line)
            self.entry.lines.append(line)
        elif self.part is Part.CHAIR and not self.sitting.chair:
            self.sitting.chair = line.spelled(gaps=True)
        elif self.part is Part.DATE and not self.sitting.date:
            self.sitting.date = line.text
        else:
            opens = _ITEM.match(line.text) or _SECTION.match(line.text) or _LETTER.match(line.text)
            carries_on = self.loose and not opens and (runs_on or indent > 1 or _LETTER.match(self.loose[0].text))
            self.entry, self.part, self.loose = None, None, [*(self.loose if carries_on else ()), line]

    def _labels(self, line: Placed, indent: float, runs_on: bool) -> list[Label]:
        first = self._opening(line, indent, runs_on)
        found = list(first)
        index = found[-1].end if found else len(line.text)
        while index < len(line.text):
            label = label_at(line.text, index)
            if label and _follows_in_line(found[-1], label, line):
                found.append(label)
            index = max(index + 1, found[-1].end)
        return found

    def _opening(self, line: Placed, indent: float, runs_on: bool) -> list[Label]:
        text, carried = line.text, runs_on and indent > 1.2 and self.part not in (None, Part.NUMBER)
        if label := label_at(text):
            return [label] if self._is_label(label, line, indent, runs_on) else []
        number = _CASE_NUMBER.match(text) or _ITEM.match(text)
        for start in range(1, 9) if not carried else ():
            label = label_at(text, start)
            if label and label.part in (Part.MEMBER, Part.SUMMARY, Part.CATEGORY, Part.AGENCY):
                # However the number before it was misread.
                is_number = re.fullmatch(f"第.*|.*[號号]|{READ_NUMERAL}+", text[:start])
                if is_number or (number and number.end() == start):
                    return [Label(Part.NUMBER, 0, 0, False), label]
        if number and number.re is _CASE_NUMBER and not carried:
            rest = text[number.end() :]
            marked = not number[0][-1].isalnum() or line.gap_before(number.end())
            if (label := misread(text, number.end())) and label.part is Part.MEMBER:
                return [Label(Part.NUMBER, 0, 0, False), label]
            may_be_summary = rest and self.part is Part.SUMMARY and self.previous_indent < 1.2
            if (not rest or marked) and not (runs_on and (indent > 0.8 or may_be_summary)):
                return [Label(Part.NUMBER, 0, number.end(), False)]
        label = misread(text) if self.entry and abs(indent) < 0.8 else None
        if label and self.entry and label.part not in self.entry.parts:
            expected = label.part is Part.SUMMARY and self.part in HEAD
            if expected or label.has_colon or (line.gap_before(label.end) and not runs_on):
                return [label]
        return []

    def _is_label(self, label: Label, line: Placed, indent: float, runs_on: bool) -> bool:
        in_sentence = runs_on and self.part in (Part.SUMMARY, Part.TITLE, Part.BODY, Part.DECISION)
        if label.has_colon:
            return not (in_sentence and indent > 1.8 and label.part not in _TELLING)
        rest = line.text[label.end :]
        if rest[:1] in tuple("」』）)，、。") or (in_sentence and indent > 1.2):
            return False
        set_off = not rest or line.gap_before(label.end)
        if label.part in _ABOUT_THE_SITTING:
            return (set_off and not in_sentence) or (self.entry is None and self.part is not None and indent < 1.2)
        if set_off or (runs_on and self.loose):
            return set_off
        if in_sentence and self.previous_indent < 1.2 and "，" in rest:
            return False  # Text that has its commas would have the label's colon too.
        return label.part in _TELLING or not (in_sentence or indent > 1.2)

    def _is_heading(self, line: Placed, indent: float, runs_on: bool) -> bool:
        assert self.entry and self.part
        if _SECTION.match(line.text) or _LETTER.match(line.text):
            return not runs_on or indent < 0.8
        decided = bool(self.entry.parts.get(Part.DECISION))
        if _ITEM.match(line.text):
            listing = any(_ITEM.match(piece.text) for piece in self.entry.parts[self.part][:2])
            return indent < -0.8 or (decided and not listing and not self.previous.endswith(tuple(COLONS)))
        # After the decision, only what is indented or runs on is still part of it.
        return decided and self.part is Part.DECISION and not runs_on and not 0.8 < indent < 5

    def _ends_summary(self, indent: float) -> bool:
        assert self.entry
        if not self.entry.parts[Part.SUMMARY] or indent > 0.8:
            return False
        return self.previous_indent > 1.2 or (self.previous.endswith("。") and not self.after_full_line)

    def _take_labelled(self, line: Placed, labels: list[Label]) -> None:
        for label, end in zip(labels, [*(label.start for label in labels[1:]), None], strict=True):
            value, part = line.cut(label.end, end), label.part
            own_date = part is Part.DATE and self.entry and self._dates_the_case(line, label)
            if part in _ABOUT_THE_SITTING and not own_date:
                self._note_sitting(part, value)
                continue
            if self._starts_a_case(part):
                self._open(part)
            if self.entry is None:
                self.part = None
                continue
            if part is Part.NUMBER and label.end and len(value.text) > 4 and not label_at(line.text):
                self.entry.add(part)
                part = Part.TITLE
            self.part = part
            self.entry.add(part, value)
            if self.entry.lines[-1:] != [line]:
                self.entry.lines.append(line)

    def _dates_the_case(self, line: Placed, label: Label) -> bool:
        assert self.entry
        word = line.text[label.start : label.end]
        return word.startswith(("發文", "提案", "決議", "議決")) or Part.SUMMARY not in self.entry.parts

    def _note_sitting(self, part: Part, value: Placed) -> None:
        if part is Part.DATE and ("年" in value.text or not value.text):
            self.sitting = Sitting(self.loose[-1].text if self.loose else "", value.text)
        elif part is Part.CHAIR and self.entry:
            # A chair who speaks within a case is part of it.
            self.part = Part.BODY
            self.entry.lines += [value] if value.text else []
            return
        elif part is Part.CHAIR and (len(value.text) < 16 and "。" not in value.text[:-1]):
            self.sitting = Sitting(self.sitting.title, self.sitting.date, value.spelled(gaps=True))
        self.entry, self.part, self.loose = None, part, []

    def _starts_a_case(self, part: Part) -> bool:
        if self.entry is None:
            return part in HEAD or part is Part.SUMMARY or self._loose_summary() is not None
        has = self.entry.parts
        if part is Part.SUMMARY:
            return part in has or Part.DECISION in has
        if part not in HEAD:
            return False
        if part is Part.NUMBER:
            return part in has or self.entry.is_case
        return (part in has and self.entry.is_case) or (Part.DECISION in has and part is not Part.DOCUMENT)

    def _open(self, part: Part) -> None:
        entry = Entry(self.sitting)
        if part not in (Part.NUMBER, Part.CATEGORY, Part.SUMMARY) and (opening := self._loose_summary()):
            first, *rest = entry.lines = self.loose
            entry.add(Part.TITLE, first.cut(opening.end()), *rest)
            if opening.re is _LETTER:
                entry.add(Part.AGENCY, first.cut(0, opening.end(1)))
                entry.add(Part.DOCUMENT, first.cut(opening.end(1), opening.end()))
        self.entries.append(entry)
        self.entry, self.loose = entry, []

    def _loose_summary(self) -> re.Match[str] | None:
        """A numbered paragraph, or a letter, that labels follow."""
        if not self.loose or sum(len(line.text) for line in self.loose) < 12:
            return None
        return _ITEM.match(self.loose[0].text) or _LETTER.match(self.loose[0].text)


def _follows_in_line(before: Label, label: Label, line: Placed) -> bool:
    if before.part in HEAD or before.part in _ABOUT_THE_SITTING:
        return label.has_colon or label.part in _TELLING or line.gap_before(label.start)
    after_sentence = line.text[label.start - 1] == "。" or line.gap_before(label.start)
    return label.has_colon and after_sentence


def _with_labels_whole(lines: list[Placed]) -> list[Placed]:
    """A label that is spaced out, as in `案　　由`, is often read as two lines, and a speck may come before one."""
    whole: list[Placed] = []
    for line in lines:
        last, bare = whole[-1] if whole else None, line.text.lstrip(SPECKS)
        if not bare:
            continue
        if bare != line.text and (label_at(bare) or _CASE_NUMBER.match(bare)):
            line = line.cut(len(line.text) - len(bare))
        if last and len(last.text) == 1 and last.text + line.text[0] in PARTS:
            spaces = frozenset(index + 1 for index in line.spaces)
            line = Placed(line.page, last.text + line.text, last.boxes + line.boxes, spaces, line.direction, line.size)
            whole.pop()
        whole.append(line)
    return whole


def _settings(lines: list[Placed]) -> list[Setting]:
    """Each line is measured against its neighbours in its own tier, so skew does not add up."""
    blocks: list[list[Placed]] = []
    for line in lines:
        if not blocks or line.across < blocks[-1][-1].across - 2 * line.size:
            blocks.append([])
        blocks[-1].append(line)
    widest = max((line.end - line.start for line in lines), default=0)
    settings = []
    for block in blocks:
        margins = [index for index, line in enumerate(block) if _marks_the_margin(line, block[index - 1], index)]
        for index, line in enumerate(block):
            near = block[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]
            labelled = [block[at] for at in sorted(margins, key=lambda at: abs(at - index))[:3]]
            margin = min(labelled if len(labelled) > 1 else near, key=lambda other: other.start)
            reach = max(max(other.end for other in near), margin.start + 0.7 * widest)
            settings.append(Setting((line.start - margin.start) / line.size, line.end > reach - 2.6 * line.size))
    return settings


def _marks_the_margin(line: Placed, before: Placed, index: int) -> bool:
    label = label_at(line.text)
    starts_its_row = not index or line.across - before.across > 0.5 * line.size
    return bool(label and label.part in (Part.SUMMARY, Part.MEMBER, Part.DECISION) and starts_its_row)
