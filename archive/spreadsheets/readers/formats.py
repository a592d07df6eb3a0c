"""What a file is, judged by its content."""

import mmap
import re
from pathlib import Path

from django.utils.translation import gettext as _

from archive.spreadsheets.readers.encodings import likely_encoding
from archive.spreadsheets.readers.package import chunks, damaged, encrypted, open_package
from archive.spreadsheets.sheet import UnreadableFile

FORMATS = {
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xls": "xls",
    ".ods": "ods",
    ".csv": "csv",
    ".tsv": "csv",
    ".txt": "csv",
    ".xml": "xml",
}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"GIF8": "GIF",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
    b"\x1f\x8b": "gzip",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7-Zip",
    b"{\\rtf": "RTF",
    b"SQLite format": "SQLite",
}
_FOREIGN_PARTS = {"word/document.xml": "Word", "ppt/presentation.xml": "PowerPoint", "xl/workbook.bin": "xlsb"}
_FOREIGN_MARKUP = {
    r"<(!doctype html|html|table|meta|head|body)\b": "HTML",
    "urn:schemas-microsoft-com:office:spreadsheet": "XML Spreadsheet 2003",
    "urn:oasis:names:tc:opendocument": "Flat OpenDocument",
}


def format_of(path: Path, name: str) -> str:
    """xlsx, xls, ods, csv or xml. A name that says otherwise is refused: it may be the wrong file altogether."""
    with path.open("rb") as handle:
        start = handle.read(8192)
    if start.startswith((b"PK\3\4", b"PK\5\6")):
        found = _package_format(path)
    elif start.startswith(_COMPOUND_FILE):
        found = _compound_format(path)
    else:
        found = _text_format(start)
    suffix = Path(name).suffix.lower()
    if FORMATS.get(suffix, found) != found:
        message = _("The file is misnamed: its name ends in %(suffix)s, but it is a .%(found)s file. Rename it.")
        raise UnreadableFile(message % {"suffix": suffix, "found": found})
    return found


def _foreign(kind: str) -> UnreadableFile:
    message = _("The content of this file is %(kind)s, which cannot be imported. Save it as xlsx, ods or CSV.")
    return UnreadableFile(message % {"kind": kind})


def _package_format(path: Path) -> str:
    with open_package(path) as package:
        names = {name.lower() for name in package.namelist()}
        if "encrypted-package" in names:
            raise encrypted()
        for part, kind in _FOREIGN_PARTS.items():
            if part in names:
                raise _foreign(kind)
        if "[content_types].xml" in names:
            return "xlsx"
        if "mimetype" in names and b".spreadsheet" not in next(chunks(package, "mimetype"), b""):
            raise _foreign(_("a document other than a spreadsheet"))
        if names & {"content.xml", "mimetype"}:
            return "ods"
    raise UnreadableFile(_("This is a ZIP archive and not a spreadsheet. Unpack it and import the files inside."))


def _compound_format(path: Path) -> str:
    with path.open("rb") as handle, mmap.mmap(handle.fileno(), 0, access=mmap.ACCESS_READ) as content:

        def has_stream(name: str) -> bool:
            return content.find(f"{name}\0".encode("utf-16-le")) >= 0

        if has_stream("EncryptedPackage") or has_stream("EncryptionInfo"):
            raise encrypted()
        if has_stream("WordDocument"):
            raise _foreign("Word")
        if has_stream("Workbook") or has_stream("Book"):
            return "xls"
    raise damaged()


def _text_format(start: bytes) -> str:
    for mark, kind in _FOREIGN.items():
        if start.startswith(mark):
            raise _foreign(kind)
    text = start.decode(likely_encoding(start), "replace").lstrip("\ufeff \t\r\n")
    if not text and len(start) < 8192:
        raise UnreadableFile(_("The file is empty."))
    if re.match(r"<[?!A-Za-z]", text):
        for pattern, kind in _FOREIGN_MARKUP.items():
            if re.search(pattern, text[:1000], re.IGNORECASE):
                raise _foreign(kind)
        return "xml"
    if re.match(r'\{\s*"|\[\s*\{', text):
        raise _foreign("JSON")
    # A cell may hold control characters, but a header holds none.
    first_line = re.split("[\r\n]", text, maxsplit=1)[0]
    if re.search("[\0-\x08\x0e-\x19]", first_line) or text.count("\ufffd") > 3 + len(text) // 5:
        raise UnreadableFile(_("The file is neither a spreadsheet nor text in UTF-8, UTF-16 or Big5."))
    return "csv"
