"""Writes XML as text, so that a document of any size can be streamed. Whatever is not Xml is escaped."""

import re
from collections.abc import Iterable
from typing import Any

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
XSI = "http://www.w3.org/2001/XMLSchema-instance"

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile('[&<>"\r]')
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"}


class Xml(str):
    """Text that is markup already."""

    __slots__ = ()


def printable(text: str) -> str:
    """Without the characters that XML 1.0 cannot hold. Word's line and page breaks become line breaks."""
    return _FORBIDDEN.sub(lambda found: "\n" if found[0] in "\x0b\x0c" else "", text)


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _REFERENCES[found[0]], printable(text))


def start(name: str, attributes: dict[str, Any] | None = None, /, **more: Any) -> Xml:
    """Attributes that are None or empty are left out."""
    if not (attributes or more):
        return Xml(f"<{name}>")
    pairs = ((key, value) for key, value in {**(attributes or {}), **more}.items() if value not in (None, ""))
    written = "".join(f' {key}="{escape(str(value))}"' for key, value in pairs)
    return Xml(f"<{name}{written}>".replace("\n", "&#10;").replace("\t", "&#9;"))


def element(name: str, /, *content: Any, **attributes: Any) -> Xml:
    """Content is text, Xml, None, or any iterable of those."""
    return Xml(f"{start(name, attributes)}{_joined(content)}</{name}>")


def optional(name: str, /, *content: Any, **attributes: Any) -> Xml:
    """Nothing at all if there is no content."""
    inner = _joined(content)
    return element(name, Xml(inner), **attributes) if inner.strip() else Xml()


def root_attributes(namespace: str, schema: str, prefix: str = "") -> dict[str, str]:
    declared = f"xmlns:{prefix}" if prefix else "xmlns"
    return {declared: namespace, "xmlns:xsi": XSI, "xsi:schemaLocation": f"{namespace} {schema}"}


def paragraphs(text: str) -> list[Xml]:
    return [optional("p", line.strip()) for line in printable(text).splitlines()]


def _joined(content: Iterable[Any]) -> str:
    return "".join(
        item if isinstance(item, Xml) else escape(item) if isinstance(item, str) else _joined(item)
        for item in content
        if item
    )
