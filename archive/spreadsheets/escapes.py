"""How text is protected on its way into a spreadsheet, and restored on its way back."""

import re
from xml.sax.saxutils import escape

# Office programs show CR LF in ods as two line breaks, so there the CR is an empty span of this style.
CR_STYLE = "carriage-return"
# A spreadsheet that opens a CSV file takes these for formulas, the full-width signs in some editions only.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_NEEDS_ESCAPING = re.compile(r'[\x00-\x1f\ufffe\uffff_&<>"]')
_ESCAPED = re.compile(
    r"_x([Dd][89ABab][0-9A-Fa-f]{2})__x([Dd][C-Fc-f][0-9A-Fa-f]{2})_|_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_"
)


def protect_formula(text: str) -> str:
    """Text that already begins with such an apostrophe gets another, so that removing one always restores it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escape_controls(text: str) -> str:
    """Excel's `_x0001_` for the characters that XML cannot hold, and for an underscore that would read as one."""
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_controls(text: str) -> str:
    if "_x" not in text:
        return text
    return _ESCAPED.sub(lambda found: bytes.fromhex("".join(found.groups(""))).decode("utf-16-be"), text)


def xml_text(text: str) -> str:
    """For an element or an attribute. A bare carriage return would be read back as a line feed."""
    if not _NEEDS_ESCAPING.search(text):
        return text
    return escape(escape_controls(text), {'"': "&quot;", "\r": "&#13;"})
