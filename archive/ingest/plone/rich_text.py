"""Plone's HTML as plain text for a record, or as safe rich text for an information page."""

import re
from collections.abc import Callable, Iterator
from html import escape
from html.parser import HTMLParser
from typing import Any

_BLOCKS = set(
    "p div br hr h1 h2 h3 h4 h5 h6 li ul ol dl dt dd tr table caption blockquote pre figure figcaption section".split()  # noqa: SIM905
)
_UNSEEN = {"script", "style", "template", "title"}
_LINKS = {"a": "href", "img": "src", "iframe": "src", "embed": "src", "source": "src", "object": "data"}
_KEPT_BLOCKS = {"h1": "h2", "h2": "h2", "h3": "h3", "h4": "h3", "h5": "h3", "h6": "h3"}
_KEPT_INLINE = {"b": "b", "strong": "b", "i": "i", "em": "i"}
_SAFE_SCHEME = re.compile(r"(https?://|mailto:|tel:)", re.IGNORECASE)


def html_of(value: Any) -> str | None:
    """None if the value is not rich text."""
    if not (isinstance(value, dict) and isinstance(value.get("data"), str)):
        return None
    is_html = "html" in str(value.get("content-type", "html"))
    return value["data"] if is_html else escape(value["data"]).replace("\n", "<br>")


class _Events(HTMLParser):
    """Flat events, so that no nesting, however deep or broken, loses text."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.events: list[tuple[str, str, str]] = []
        self._unseen = 0
        # Python's parser gives up on the marked sections that Word leaves in pasted text.
        self.feed(re.sub(r"<!\[(?!CDATA\[)", "<!x", source))
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen += tag in _UNSEEN
        self.events.append(("start", tag, (dict(attrs).get(_LINKS.get(tag, "")) or "").strip()))

    def handle_endtag(self, tag: str) -> None:
        self._unseen -= tag in _UNSEEN and self._unseen > 0
        self.events.append(("end", tag, ""))

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self.events.append(("text", "", data))


def links_in(source: str) -> list[str]:
    return [link for kind, _tag, link in _Events(source).events if kind == "start" and link]


def plain_text(source: str, is_internal: Callable[[str], bool]) -> str:
    """A block is a line and a table's cells are parted by tabs. A link that leaves the site keeps its address."""
    pieces, link, words, verbatim = [], "", 0, False
    for kind, tag, value in _Events(source).events:
        if kind == "text":
            pieces.append(value if verbatim else re.sub(r"[ \t\r\n]+", " ", value))
        elif tag in _BLOCKS:
            verbatim = kind == "start" if tag == "pre" else verbatim
            pieces.append("\n")
        elif tag in ("td", "th") and kind == "start":
            pieces.append("\t")
        elif tag == "a" and kind == "start":
            link, words = value, len(pieces)
        elif tag == "a" and _SAFE_SCHEME.match(link) and not is_internal(link):
            pieces.append("" if link.removeprefix("mailto:") in "".join(pieces[words:]) else f"（{link}）")
            link = ""
    lines = (re.sub(" *\t *", "\t", line).strip() for line in "".join(pieces).splitlines())
    return "\n".join(line for line in lines if line)


def safe_html(source: str, internal_address: Callable[[str], str | None]) -> str:
    """Rebuilt from text and the few elements that information pages allow; no attribute but a link's survives."""
    html, open_list = [], ""
    for block, in_list, content in _blocks(source, internal_address):
        if in_list != open_list:
            html.append((f"</{open_list}>" if open_list else "") + (f"<{in_list}>" if in_list else ""))
            open_list = in_list
        html.append(f"<{block}>{content}</{block}>")
    return "".join(html) + (f"</{open_list}>" if open_list else "")


def _blocks(source: str, internal_address: Callable[[str], str | None]) -> Iterator[tuple[str, str, str]]:
    block, content = "p", ""
    lists: list[str] = []
    inline: dict[str, str] = {}
    for kind, tag, value in [*_Events(source).events, ("end", "p", "")]:
        if kind == "text":
            ends = "".join(f"</{name}>" for name in reversed(inline))
            content += f"{''.join(inline.values())}{escape(value)}{ends}" if value.strip() else " "
        elif tag in ("td", "th", "br"):
            content += ("<br/>" if tag == "br" else "　") if kind == "start" and content.strip() else ""
        elif tag in _BLOCKS:
            if content.strip():
                yield ("li", lists[-1], content.strip()) if lists else (block, "", content.strip())
            block, content = _KEPT_BLOCKS.get(tag, "p") if kind == "start" else "p", ""
            if tag in ("ul", "ol"):
                lists = [*lists, tag] if kind == "start" else lists[:-1]
        elif kind == "end":
            inline.pop(_KEPT_INLINE.get(tag, tag), None)
        elif tag in _KEPT_INLINE:
            inline[_KEPT_INLINE[tag]] = f"<{_KEPT_INLINE[tag]}>"
        elif tag == "a" and (address := internal_address(value) or (_SAFE_SCHEME.match(value) and value)):
            inline["a"] = f'<a href="{escape(address)}">'
