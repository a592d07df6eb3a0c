"""Compares two revisions of a record field by field, as the catalogue spells them."""

import difflib
import os
from collections.abc import Callable
from functools import partial
from typing import Any

from django.utils.translation import gettext as _
from wagtail.admin.compare import TextDiff

from archive.catalogue.tree import tree
from archive.editing.entry.names import link_labels
from archive.fields import fields_of
from codetables.book import codebook

# Matching is quadratic, so a longer change is shown as one replacement.
_LONGEST_MATCHED = 3000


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
    """Wagtail compares words, and takes a whole Chinese clause for one."""
    start = len(os.path.commonprefix([before, after]))
    tail = len(os.path.commonprefix([before[start:][::-1], after[start:][::-1]]))
    old, new = before[start : len(before) - tail], after[start : len(after) - tail]
    changes = [("deletion", old), ("addition", new)]
    if max(len(old), len(new)) <= _LONGEST_MATCHED:
        matcher = difflib.SequenceMatcher(None, old, new, autojunk=False)
        if matcher.ratio() > 0.5:
            changes = []
            for step, a, b, c, d in matcher.get_opcodes():
                changes += (
                    [("equal", old[a:b])] if step == "equal" else [("deletion", old[a:b]), ("addition", new[c:d])]
                )
    changes = [("equal", before[:start]), *changes, ("equal", before[len(before) - tail :])]
    return [(kind, text) for kind, text in changes if text]


def _attachments(record: Any) -> str:
    return "；".join(f"{item.title} [{item.file.sha256[:8]}]" for item in record.attachments.all())


def _links(record: Any) -> str:
    labels = link_labels(record.parts.names)
    links = ((written, link["name"]) for by_name in labels.values() for written, link in by_name.items())
    return "；".join(f"{written} → {name or _('unlinked')}" for written, name in links if name != written)


def comparisons(record: Any) -> list[Any]:
    place, book = tree().place_of(record), codebook()
    spellings: list[tuple[Any, Any]] = [
        (field.label, partial(field.cell, place=place, book=book)) for field in fields_of(record)
    ]
    spellings += [(_("Attachments"), _attachments), (_("Links to the name authority"), _links)]
    return [partial(SpelledComparison, label, spell) for label, spell in spellings]
