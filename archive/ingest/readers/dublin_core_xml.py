"""Finds the Dublin Core records in an XML file. No entity is expanded and nothing is fetched."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from lxml import etree

from archive.exchange.dublin_core import DC, LABELS, DublinCore
from archive.spreadsheets.readers.encodings import ERRORS, as_on_windows, text_encoding
from archive.spreadsheets.sheet import UnreadableFile

CHUNK = 1 << 16
_DECLARATION = re.compile(r"\A\s*(<\?xml\s[^>]*\?>)?")
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml\s[^>]*encoding\s*=\s*[\"']([\w.-]+)")


class XmlRecord(NamedTuple):
    elements: DublinCore
    catalog_path: str


def read_records(path: Path) -> Iterator[XmlRecord]:
    found = False
    holder: Any = None
    for node in _ended_elements(path):
        parent = node.getparent()
        if parent is None or node is holder:
            _refuse_entities(node)
        if node is holder:
            found, holder = True, None
            yield _record(node)
            node.clear()
        elif holder is None and parent is not None and _element_name(node, parent):
            # What is said about a harvested record is not a record.
            holder = None if any(_local(above) == "about" for above in parent.iterancestors()) else parent
        elif holder is None and node.tag.rpartition("}")[2] in ("record", "DACatalog"):
            node.clear()
    if not found:
        raise UnreadableFile(_("This XML file holds no Dublin Core record (oai_dc or DACatalog)."))


def _local(node: Any) -> str:
    return node.tag.rpartition("}")[2].lower() if isinstance(node.tag, str) else ""


def _element_name(node: Any, parent: Any) -> str:
    name = _local(node)
    return name if name in LABELS and (node.tag.startswith(f"{{{DC}}}") or _local(parent) in ("metadesc", "dc")) else ""


def _record(holder: Any) -> XmlRecord:
    elements: DublinCore = {}
    for node in holder:
        if (name := _element_name(node, holder)) and (text := "".join(node.itertext()).strip()):
            elements[name] = f"{elements[name]}\n{text}" if name in elements else text
    envelope = holder.getparent()
    return XmlRecord(elements, "" if envelope is None else envelope.findtext("AdminDesc/Catalog/Record", "").strip())


def _refuse_entities(node: Any) -> None:
    definitions = node.getroottree().docinfo.internalDTD
    if (definitions is not None and definitions.entities()) or next(node.iter(etree.Entity), None) is not None:
        raise UnreadableFile(_("This XML file uses entities of its own, which are not read. Write their text out."))


def _ended_elements(path: Path) -> Iterator[Any]:
    options = {
        "resolve_entities": False,
        "no_network": True,
        "load_dtd": False,
        "remove_comments": True,
        "remove_pis": True,
    }
    parser = etree.XMLPullParser(**options)
    try:
        with path.open(encoding=_encoding(path), errors=ERRORS, newline="") as file:
            # The text is decoded already, and an editor may have changed its encoding but not its declaration.
            text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), file.read(CHUNK))
            while text:
                parser.feed(as_on_windows(text, file.encoding))
                yield from (node for _event, node in parser.read_events())
                text = file.read(CHUNK)
        parser.close()
        yield from (node for _event, node in parser.read_events())
    except etree.XMLSyntaxError as error:
        raise UnreadableFile(_("This is not well-formed XML: %(reason)s") % {"reason": error.msg}) from None


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        found = _DECLARED_ENCODING.match(file.read(200))
    declared = found[1].decode().lower() if found else "utf-8"
    if declared.startswith(("utf", "big5", "cp950")):
        return text_encoding(path)
    try:
        with path.open(encoding=declared) as text:
            while text.read(CHUNK):
                pass
    except (UnicodeError, LookupError):
        message = _("The file cannot be read as %(encoding)s, which it declares. Save it as UTF-8.")
        raise UnreadableFile(message % {"encoding": declared}) from None
    return declared
