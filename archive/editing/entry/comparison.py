"""Compares two revisions of a record field by field, as the catalogue spells them."""

import difflib
import os
import re
from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from wagtail.admin.compare import TextDiff

from archive.catalogue.tree import tree
from archive.editing.entry.names import link_labels
from archive.fields import fields_of
from codetables.book import codebook

# Matching is quadratic, so a longer change is shown as one replacement.
_LONGEST_MATCHED = 3000
_CONTEXT = 40
_UNIT = re.compile(r"\d+|.", re.DOTALL)


class SpelledComparison:
    is_field, is_child_relation = True, False

    def __init__(self, label: Any, spell: Callable[[Any], str], before: Any, after: Any) -> None:
        self.label, self.before, self.after = label, spell(before), spell(after)

    def field_label(self) -> Any:
        return self.label

    def has_changed(self) -> bool:
        return self.before != self.after

    def htmldiff(self) -> str:
        return TextDiff(character_changes(self.before, self.after)).to_html()


def character_changes(before: str, after: str) -> list[tuple[str, str]]:
    """Wagtail compares words, and takes a whole Chinese clause for one. A number changes whole, to stay readable."""
    first, second = _UNIT.findall(before), _UNIT.findall(after)
    start = len(os.path.commonprefix([first, second]))
    tail = len(os.path.commonprefix([first[start:][::-1], second[start:][::-1]]))
    old, new = first[start : len(first) - tail], second[start : len(second) - tail]
    changes = [("deletion", old), ("addition", new)]
    if max(len(old), len(new)) <= _LONGEST_MATCHED:
        matcher = difflib.SequenceMatcher(None, old, new, autojunk=False)
        if matcher.ratio() > 0.5:
            changes = []
            for step, a, b, c, d in matcher.get_opcodes():
                changes += (
                    [("equal", old[a:b])] if step == "equal" else [("deletion", old[a:b]), ("addition", new[c:d])]
                )
    changes = [("equal", first[:start]), *changes, ("equal", first[len(first) - tail :])]
    return [(kind, "".join(units)) for kind, units in changes if units]


def brief_diff(before: str, after: str) -> str:
    """As HTML, with long unchanged stretches left out."""
    tags, marked = {"deletion": "<del>{}</del>", "addition": "<ins>{}</ins>", "equal": "{}"}, SafeString()
    for kind, text in character_changes(before, after):
        is_long = kind == "equal" and len(text) > 3 * _CONTEXT
        marked += format_html(tags[kind], f"{text[:_CONTEXT]}……{text[-_CONTEXT:]}" if is_long else text)
    return marked


def replacements(before: str, after: str) -> set[tuple[str, str]]:
    """Each stretch that was taken out, with what was put in its place."""
    runs = (dict(run) for same, run in groupby(character_changes(before, after), lambda c: c[0] == "equal") if not same)
    return {(run.get("deletion", ""), run.get("addition", "")) for run in runs}


def _attachments(record: Any) -> str:
    return "；".join(f"{item.title} [{item.file.sha256[:8]}]" for item in record.attachments.all())


def _links(record: Any) -> str:
    labels = link_labels(record.parts.names)
    links = ((written, link["name"]) for by_name in labels.values() for written, link in by_name.items())
    return "；".join(f"{written} → {name or _('unlinked')}" for written, name in links if name != written)


def spellings(record: Any) -> list[tuple[str, Any, Callable[[Any], str]]]:
    """For each thing that versions are compared in: its key, its label, and how a version spells it."""
    place, book = tree().place_of(record), codebook()
    found: list[tuple[str, Any, Callable[[Any], str]]] = [
        (field.key, field.label, partial(field.cell, place=place, book=book)) for field in fields_of(record)
    ]
    return [*found, ("attached", _("Attachments"), _attachments), ("links", _("Links to the name authority"), _links)]


def comparisons(record: Any) -> list[Any]:
    return [partial(SpelledComparison, label, spell) for _key, label, spell in spellings(record)]
