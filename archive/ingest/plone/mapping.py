"""The TOML file that says what each portal type, field and folder becomes."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archive.exchange.description import KIND_NAMES
from archive.fields import FIELDS, shape_of
from archive.ingest.headers import header_key
from archive.ingest.table import nearest
from archive.spreadsheets.readers.encodings import ERRORS, text_encoding
from archive.spreadsheets.sheet import UnreadableFile
from codetables.notation import meetings
from codetables.notation.errors import NotationError
from codetables.notation.text import compact

LEVEL, PAGE, ATTACHMENT, SKIP = "level", "page", "attachment", "skip"
_TARGETS = {name: name for name in (LEVEL, PAGE, ATTACHMENT, SKIP)}
_TARGETS |= {word: str(kind) for kind, name in KIND_NAMES.items() for word in (name, str(kind))}
_LEVEL_READERS = (meetings.parse_term, meetings.parse_session, meetings.parse_sitting)
# The mapping's [[fonds]] and the types' `as` settle these, and Plone's own dates the others.
_RESERVED = ("kind", "fonds_code", "fonds_name", "opens_on", "closes_on")


@dataclass(frozen=True)
class FondsRule:
    path: str
    code: str
    name: str
    holder: str


@dataclass(frozen=True)
class TypeRule:
    """`target` and `otherwise` are a Kind, or one of LEVEL, PAGE, ATTACHMENT and SKIP. Fields go by their keys."""

    target: str
    otherwise: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Mapping:
    fonds: dict[str, FondsRule]
    types: dict[str, TypeRule]
    folders: dict[str, tuple[str, ...]] = field(default_factory=dict)
    public_states: tuple[str, ...] = ("published",)
    add_codes: bool = False


def read_mapping(path: Path) -> Mapping:
    try:
        return _mapping(tomllib.loads(path.read_text(text_encoding(path), ERRORS)))
    except OSError as error:
        raise UnreadableFile(f"{path}: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        message = _("%(file)s is not valid TOML: %(reason)s. Chinese keys and values need quotation marks.")
        raise UnreadableFile(message % {"file": path.name, "reason": error}) from None
    except (UnreadableFile, NotationError) as error:
        raise UnreadableFile(f"{path.name}: {error}") from None


def _mapping(data: dict[str, Any]) -> Mapping:
    _check(data, "", {"fonds": list | dict, "types": dict, "folders": dict, "public_states": list, "add_codes": bool})
    listed = data.get("fonds", [])
    fonds = [_fonds(rule) for rule in ([listed] if isinstance(listed, dict) else listed)]
    if not data.get("types"):
        raise UnreadableFile(_("It maps no portal type. Run with --dry-run and no mapping to get one to start from."))
    if len({rule.path for rule in fonds}) < len(fonds):
        raise UnreadableFile(_("Two fonds have the same path."))
    return Mapping(
        {rule.path: rule for rule in fonds},
        {name: _type(rule, f"types.{name}") for name, rule in data["types"].items()},
        {_folder_path(path): _meeting(str(text)) for path, text in data.get("folders", {}).items()},
        tuple(map(str, data.get("public_states", ["published"]))),
        data.get("add_codes", False),
    )


def _check(table: Any, where: str, expected: dict[str, Any], *required: str) -> None:
    if not isinstance(table, dict):
        raise UnreadableFile(_("“%(key)s” has the wrong kind of value.") % {"key": where})
    for key in [*table, *required]:
        name = f"{where}.{key}".lstrip(".")
        if key not in expected:
            raise _unknown(where, key, list(expected))
        if key not in table:
            raise UnreadableFile(_("“%(key)s” is missing.") % {"key": name})
        if not isinstance(table[key], expected[key]) or "\0" in f"{table[key]}":
            raise UnreadableFile(_("“%(key)s” has the wrong kind of value.") % {"key": name})


def _unknown(where: str, text: str, choices: list[str]) -> UnreadableFile:
    message = _("“%(text)s” is not known in “%(key)s”.") % {"text": text, "key": where or "/"}
    suggestion = nearest(text, choices)
    return UnreadableFile(
        f"{message} {_('Did you mean “%(value)s”?') % {'value': suggestion}}" if suggestion else message
    )


def _folder_path(text: str) -> str:
    return "".join(f"/{part}" for part in text.strip().split("/") if part)


def _fonds(rule: Any) -> FondsRule:
    _check(rule, "fonds", {"path": str, "code": str | int, "name": str, "holder": str}, "code")
    code = meetings.parse_fonds(str(rule["code"]))[0]
    return FondsRule(_folder_path(rule.get("path", "")), code, *(rule.get(key, "")[:255] for key in ("name", "holder")))


def _meeting(text: str) -> tuple[str, ...]:
    parts = [part for part in text.split("/") if part.strip()]
    if len(parts) > len(_LEVEL_READERS):
        raise UnreadableFile(
            _("A folder's place is 屆/大會/會次, such as 01/01OA/02, not “%(text)s”.") % {"text": text}
        )
    return tuple(read(part) for read, part in zip(_LEVEL_READERS, parts, strict=False))


def _target(text: str, where: str) -> str:
    if (word := compact(text).lower()) not in _TARGETS:
        raise _unknown(where, text, list(_TARGETS))
    return _TARGETS[word]


def _type(rule: Any, where: str) -> TypeRule:
    _check(rule, where, {"as": str, "otherwise": str, "fields": dict, "values": dict}, "as")
    target, otherwise = (_target(rule[key], where) if key in rule else "" for key in ("as", "otherwise"))
    kind = next((kind for kind in (target, otherwise) if kind in KIND_NAMES), None)
    allowed = [item for item in FIELDS[shape_of(kind)] if item.key not in _RESERVED] if kind else []
    keys = {header_key(name): item.key for item in allowed for name in (item.header, *item.aliases)}

    def key_of(header: Any, table: str) -> str:
        if header != "" and header_key(str(header)) not in keys:
            raise _unknown(f"{where}.{table}", str(header), [item.header for item in allowed])
        return keys.get(header_key(header), "") if isinstance(header, str) else ""

    fields = {name: key_of(header, "fields") for name, header in rule.get("fields", {}).items()}
    values = {key: str(value) for header, value in rule.get("values", {}).items() if (key := key_of(header, "values"))}
    return TypeRule(target, otherwise, fields, values)
