"""A record's fields, grouped and marked up. It joins strings, as a template's loops would cost several times more."""

import re
from collections import defaultdict
from typing import Any, NamedTuple
from urllib.parse import quote

from django.utils.html import escape
from django.utils.safestring import mark_safe
from django.utils.translation import pgettext_lazy

from archive.access.masker import MASK
from archive.browse.dates import date_html
from archive.browse.people import People
from archive.catalogue.addresses import address
from archive.catalogue.tree import Place
from archive.fields import Field, Group, codecs, fields_of
from codetables.book import CodeBook

MAIN_GROUPS = (Group.CONTENT, Group.NAMES, Group.NOTES)
CONTEXT_GROUPS = (Group.PLACE, Group.CLASS, Group.SOURCE, Group.ACCESS, Group.HOLDING)
_CLASS_LABELS = [
    pgettext_lazy("depth of a classification", "Class"),
    pgettext_lazy("depth of a classification", "Outline"),
    pgettext_lazy("depth of a classification", "Category"),
    pgettext_lazy("depth of a classification", "Section"),
]
_LEVEL_OF_FIELD = {"fonds_name": "fonds", "term": "term", "session": "session", "sitting": "sitting"}
# These have sections of their own, and relations must pass the access check.
_SHOWN_APART = frozenset({"full_text", "segments"})
_WEB_ADDRESS = re.compile(r"https?://[^\s/]\S*", re.IGNORECASE)


class Section(NamedTuple):
    title: Any
    rows: str


class Description:
    def __init__(self, record: Any, place: Place, book: CodeBook, people: People, *, heading: str) -> None:
        """`heading` is what the page's title already says, and no field repeats."""
        self._record, self._place, self._book, self._people = record, place, book, people
        self._rows: dict[str, list[str]] = defaultdict(list)
        self._rows[Group.CLASS] = self._class_rows()
        for field in fields_of(record):
            if not field.public or field.group in (Group.CLASS, Group.RELATIONS) or field.key in _SHOWN_APART:
                continue
            values = field.values(record, place, book)
            if values and not (field.key == "summary" and values == [heading]):
                self._rows[field.group].append(_row(field.label, self._html(field, values)))

    def rows(self, group: Group) -> str:
        return mark_safe("".join(self._rows[group]))

    def sections(self, groups: tuple[Group, ...]) -> list[Section]:
        return [Section(group.label, self.rows(group)) for group in groups if self._rows[group]]

    def _class_rows(self) -> list[str]:
        rows = []
        for label, item in zip(_CLASS_LABELS, self._book.class_path(self._record.classification_id), strict=False):
            rows.append(_row(label, _link(f"{address('search')}?class={item.pk}", str(item))))
        return rows

    def _html(self, field: Field, values: list[str]) -> str:
        codec = field.codec
        if isinstance(codec, codecs.Names):
            return self._people.in_role(codec.role)
        if isinstance(codec, codecs.Date | codecs.Dates):
            return "<br>".join(map(date_html, values))
        if isinstance(codec, codecs.Tags):
            stem = f"{address('search')}?tag="
            return " ".join(_tag(stem, tag) for tag in values)
        if node := self._place.node(_LEVEL_OF_FIELD.get(field.key, "")):
            return _link(node.url, node.title)
        if field.key == "source_url" and _WEB_ADDRESS.fullmatch(values[0]):
            return _link(values[0], values[0], ' rel="external noreferrer"')
        return escape("、".join(values))


def _link(url: str, text: str, attributes: str = "") -> str:
    return f'<a href="{escape(url)}"{attributes}>{escape(text)}</a>'


def _tag(stem: str, tag: str) -> str:
    """No search finds a masked subject, so it is not a link."""
    return escape(tag) if MASK in tag else _link(stem + quote(tag, safe=""), tag, ' class="tag"')


def _row(label: Any, html: str) -> str:
    return f'<div><dt>{escape(label)}</dt><dd lang="zh-Hant-TW">{html}</dd></div>'
