"""What an export holds, and a mapping to start from."""

import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue.tree import tree
from archive.fields import FIELDS, Shape
from archive.ingest.plone.cells import HANDLED, standard_fields
from archive.ingest.plone.placing import read_meeting
from archive.ingest.plone.site import PloneSite, paths_above
from archive.models import Kind

# Guesses from a field's name, the more particular first.
_GUESSES = {
    "accession|call_?number|identifier": "典藏號",
    "summary|abstract": "案由",
    "co_?sign|second": "相關議員",
    "council+or|member|proposer": "議員",
    "chair": "主席",
    "agenc|department": "機關",
    r"^term": "屆別",
    r"^session": "大會別",
    "case_?n": "案號",
    "(^|_)date$": "時間起",
    "category": "內容類別",
}
_STANDARD = (*standard_fields(Kind.PROCEEDINGS, has_title=False), *HANDLED)


@dataclass
class TypeSurvey:
    states: Counter[str] = field(default_factory=Counter)
    # An example of each field that has a value.
    fields: dict[str, str] = field(default_factory=dict)
    holds_items: bool = False
    has_files: bool = False


def survey(site: PloneSite) -> dict[str, TypeSurvey]:
    types: dict[str, TypeSurvey] = defaultdict(TypeSurvey)
    parents = {next(paths_above(path), "") for path in site.by_path}
    for item in site.in_order():
        found = types[item.type]
        found.states[item.state or "-"] += 1
        found.holds_items |= item.path in parents
        found.has_files |= bool(item.blobs)
        for name, value in site.fields(item).items():
            if value not in (None, "", [], {}) and name not in found.fields:
                example = value.get("data", value) if isinstance(value, dict) else value
                found.fields[name] = json.dumps(example, ensure_ascii=False)[:50]
    return dict(types)


def survey_as_json(types: dict[str, TypeSurvey]) -> dict[str, Any]:
    return {
        name: {"count": found.states.total(), "states": found.states, "fields": sorted(found.fields)}
        for name, found in types.items()
    }


def starting_mapping(site: PloneSite, types: dict[str, TypeSurvey]) -> str:
    """Valid TOML, in which the findings are comments."""
    lines = [_comment(_("A mapping to start from. Check every line: the fields are guessed from their names."))]
    free = (str(number) for number in range(900, 10_000) if not tree().fonds(str(number)))
    for path, title in _likely_fonds(site).items():
        lines += ["", "[[fonds]]", f"path = {_quoted(path)}"]
        lines += [f"code = {_quoted(next(free))}  {_comment(_('Plone has no 全宗號. Put the real one here.'))}"]
        lines += [f"name = {_quoted(title.removesuffix('全宗'))}"] if title else []
    for name, found in types.items():
        states = ", ".join(f"{state} {count}" for state, count in found.states.items())
        lines += ["", _comment(f"{name} × {found.states.total()} ({states}): {', '.join(found.fields)}")]
        lines += _type_lines(f"types.{_key(name)}", name, found)
    return "\n".join(lines)


def _likely_fonds(site: PloneSite) -> dict[str, str]:
    """The folders that hold terms, or else the whole site."""
    found = {}
    for item in site.in_order():
        above = next(paths_above(item.path), "")
        in_one = any(path in found for path in paths_above(item.path)) or "/" in found
        if not in_one and "folder" in item.type.lower() and read_meeting(_title(site, item.path), item.id, ())[0]:
            found[above or "/"] = _title(site, above)
    return found or {"/": ""}


def _title(site: PloneSite, path: str) -> str:
    return str(site.fields(site.by_path[path]).get("title") or "") if path in site.by_path else ""


def _type_lines(table: str, name: str, found: TypeSurvey) -> list[str]:
    custom = [field for field in found.fields if field not in _STANDARD]
    if name in ("Collection", "Link"):
        return [f"[{table}]", 'as = "skip"']
    if name in ("File", "Image") or (found.has_files and not custom and "text" not in found.fields):
        return [f"[{table}]", 'as = "attachment"']
    if "folder" in name.lower() or (found.holds_items and not custom and "text" not in found.fields):
        return [f"[{table}]", 'as = "level"', 'otherwise = "page"']
    if name in ("News Item", "Event"):
        return [f"[{table}]", 'as = "page"']
    lines = [f"[{table}]", 'as = "議事錄"', *(['otherwise = "page"'] if name == "Document" else [])]
    lines += ["", f"[{table}.fields]"] if custom else []
    return lines + [f"{_key(item)} = {_quoted(_guess(item))}  {_comment(found.fields[item])}" for item in custom]


def _guess(name: str) -> str:
    own = (item.header for item in FIELDS[Shape.CASE] if name == item.header and not item.header.startswith("全宗"))
    return next(own, None) or next(
        (header for words, header in _GUESSES.items() if re.search(words, name.lower())), "備註"
    )


def _comment(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
