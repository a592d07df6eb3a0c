"""An item's fields as the cells of a spreadsheet row, which the importer then reads like any other."""

import json
import re
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from archive.fields import Shape, shape_of
from archive.ingest.plone import rich_text
from archive.ingest.plone.placing import Layout, Placed
from archive.ingest.plone.visibility import read_moment
from archive.models import Kind
from codetables.notation import meetings
from codetables.notation.errors import NotationError

# Carried over as they are, or of use to information pages alone.
HANDLED = ("created", "modified", "exclude_from_nav")
_LEVELS = {"term": meetings.parse_term, "session": meetings.parse_session, "sitting": meetings.parse_sitting}
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)?")


def standard_fields(kind: str, *, has_title: bool) -> dict[str, str]:
    """Where Plone's own fields go unless the mapping says otherwise."""
    shape = shape_of(kind)
    return {
        "title": "notes" if has_title else "summary",
        "description": "content_description" if shape is Shape.FILE else "notes",
        "text": "summary" if shape is Shape.TAPE else "full_text",
        "subjects": "tags",
        "creators": "cataloguer",
    }


def text_of(value: Any, layout: Layout) -> str:
    if (source := rich_text.html_of(value)) is not None:
        return rich_text.plain_text(source, layout.site.is_internal)
    if isinstance(value, list):
        return "；".join(filter(None, (text_of(item, layout) for item in value)))
    if isinstance(value, dict):
        # A term of a vocabulary, or else something that only JSON can keep whole.
        return str(value.get("title") or value.get("token") or (json.dumps(value, ensure_ascii=False) if value else ""))
    if isinstance(value, bool):
        return "是" if value else "否"
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    with suppress(ValueError):
        if _MOMENT.fullmatch(text) and (moment := read_moment(text)):
            return moment.date().isoformat()
    return text.removesuffix(".0") if isinstance(value, float) else text


def cells_of(placed: Placed, layout: Layout) -> dict[str, str]:
    """By field key. Every item of a type has the same keys."""
    item, rule, fields = placed.item, layout.mapping.types[placed.item.type], layout.site.fields(placed.item)
    has_title = any(key == "summary" and text_of(fields.get(name), layout) for name, key in rule.fields.items())
    targets = standard_fields(placed.target, has_title=has_title) | rule.fields
    cells = dict.fromkeys(filter(None, ["identifier", "summary", "notes", *targets.values(), *rule.values]), "")
    for name, key in targets.items():
        if key and (text := text_of(fields.get(name), layout)) and (key, text) != ("notes", cells["summary"]):
            # A closing semicolon keeps a tag that has a comma whole.
            cells[key] = f"{cells[key]}\n{text}{'；' if key == 'tags' else ''}".lstrip("\n")
    for name in fields.keys() - targets.keys() - set(HANDLED):
        if fields[name] not in (None, "", [], {}):
            layout.report.warn(item.type, name, _("The mapping does not name this field, so it is not imported."))
    cells |= {key: text for key, text in rule.values.items() if not cells[key]}
    cells["summary"] = cells["summary"] or item.id
    if placed.target == Kind.FILE:
        cells["identifier"] = cells["identifier"] or item.uid
    else:
        cells |= _meeting(placed, cells, layout)
    dates = {"opens_on": item.visibility.opens, "closes_on": item.visibility.closes}
    fixed = {"kind": str(Kind.values.index(placed.target)), "fonds_code": placed.fonds.code if placed.fonds else ""}
    return fixed | cells | {key: day.isoformat() if day else "" for key, day in dates.items()}


def _meeting(placed: Placed, cells: dict[str, str], layout: Layout) -> dict[str, str]:
    """An item's own fields overrule its folders, and then the folders below that level no longer apply."""
    found, folders = {}, dict(zip(_LEVELS, placed.meeting, strict=False))
    for key, read in _LEVELS.items():
        found[key] = cells.get(key) or folders.get(key, "")
        with suppress(NotationError):
            if key in folders and read(found[key]) != folders[key]:
                folders = {}
                layout.report.warn(
                    placed.item.path, "", _("Its fields and its folder give different meetings. The fields count.")
                )
    return found
