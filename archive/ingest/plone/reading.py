"""Reads the folders that plone.exportimport and collective.exportimport write."""

import base64
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from django.utils.translation import gettext as _

from archive.ingest.plone.json_stream import json_values
from archive.ingest.plone.report import Report
from archive.ingest.plone.site import Blob, Item, PloneSite
from archive.ingest.plone.visibility import Visibility, read_dates
from archive.spreadsheets.sheet import UnreadableFile

SITE_TYPE = "Plone Site"
_INDEX = "content/__metadata__.json"
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_URL = re.compile(r"(?:\w+://([^/]*))?(.*)", re.DOTALL)
# What Plone keeps for its own interface.
_BOOKKEEPING = set(
    """@id @type @components UID id parent review_state workflow_history effective expires allow_discussion changeNote
    is_folderish items items_total language layout lock next_item previous_item nextPreviousEnabled table_of_contents
    type_title version versioning_enabled working_copy working_copy_of relatedItems blocks_layout""".split()  # noqa: SIM905
)


@contextmanager
def open_export(path: Path, report: Report) -> Iterator[PloneSite]:
    """Reads and checks all of it before anything is written. Raises UnreadableFile."""
    with tempfile.TemporaryDirectory(prefix="yishi-plone-") as scratch, closing(PloneSite(Path(scratch))) as site:
        _Reader(site, path, report).read()
        yield site


class _Reader:
    def __init__(self, site: PloneSite, path: Path, report: Report) -> None:
        self.site, self.report, self.given = site, report, path.resolve()
        self.root = self.given if self.given.is_dir() else self.given.parent
        if not self.given.exists():
            raise UnreadableFile(_("There is no file or folder “%(path)s”.") % {"path": path})
        if (self.root / "__metadata__.json").exists():
            self.root = self.root.parent

    def read(self) -> None:
        is_indexed = (self.root / _INDEX).exists()
        for file in self._indexed_files() if is_indexed else self._loose_files():
            for value in json_values(file):
                self._add(value, file)
        if not self.site.items:
            raise UnreadableFile(_not_an_export())
        self._read_companions("" if is_indexed else "export_")

    def _inside(self, name: str) -> Path:
        try:
            path = (self.root / name).resolve()
        except UnicodeEncodeError:
            message = _("This locale cannot name the file “%(path)s”. Run the command in a UTF-8 locale.")
            raise UnreadableFile(message % {"path": _clean(name)}) from None
        except (OSError, ValueError, RuntimeError):
            path = self.root.parent
        if path == self.root or not path.is_relative_to(self.root):
            raise UnreadableFile(_("The export names “%(path)s”, which is outside it.") % {"path": _clean(name)})
        return path

    def _indexed_files(self) -> Iterator[Path]:
        index = next(json_values(self._inside(_INDEX)), None)
        if not isinstance(index, dict) or not isinstance(index.get("_data_files_"), list):
            raise UnreadableFile(_unexpected(_INDEX))
        if isinstance(order := index.get("ordering"), dict):
            self.site.order = {uid: place for uid, place in order.items() if isinstance(place, int)}
        return (self._inside(str(Path("content", str(name)))) for name in index["_data_files_"])

    def _loose_files(self) -> list[Path]:
        if self.given.is_file() and self.given.suffix.lower() != ".json":
            raise UnreadableFile(_not_an_export())
        files = [self.given] if self.given.is_file() else sorted(self.root.glob("*.json"))
        # collective.exportimport can also write each item to a numbered file in a subfolder.
        files += [] if self.given.is_file() else sorted(self.root.glob("*/[0-9]*.json"))
        wanted = [file for file in files if not file.name.startswith(("export_", "errors", "."))]
        return [self._inside(str(file.relative_to(self.root))) for file in wanted]

    def _add(self, data: Any, file: Path) -> None:
        if isinstance(data, dict) and "unexported_paths" in data:
            for path in data["unexported_paths"] if isinstance(data["unexported_paths"], list) else []:
                self.report.leave(_clean(str(path)), "", _("Plone could not export it."))
            return
        if not isinstance(data, dict) or not all(isinstance(data.get(key), str) for key in ("@id", "@type", "UID")):
            raise UnreadableFile(_unexpected(file.name))
        try:
            data = _clean(data)
        except RecursionError:
            raise UnreadableFile(_unexpected(file.name)) from None
        path, uid, site = self._path(data), data["UID"].strip(), self.site
        if data["@type"] == SITE_TYPE:
            return
        if uid in site.items or path in site.by_path or not path or not 0 < len(uid) <= 64:
            message = _("%(file)s: the item “%(path)s” has no UID or path of its own.")
            raise UnreadableFile(message % {"file": file.name, "path": data["@id"]})
        blob_fields = [name for name, value in data.items() if isinstance(value, dict) and "filename" in value]
        blobs = tuple(self._blob(data.pop(name), path) for name in blob_fields)
        fields = {k: v for k, v in data.items() if k not in _BOOKKEEPING and not k.startswith("exportimport.")}
        item = Item(uid, path, data["@type"].strip(), _state(data), self._dates(data, path), blobs, site.spool(fields))
        site.items[uid] = site.by_path[path] = item

    def _path(self, data: dict[str, Any]) -> str:
        host, path = _URL.findall(data["@id"].strip())[0]
        parent = data["parent"] if isinstance(data.get("parent"), dict) else {}
        site = data if data["@type"] == SITE_TYPE else parent if parent.get("@type") == SITE_TYPE else None
        if site is not None:
            self.site.site_id = unquote(_URL.findall(str(site.get("@id", "")))[0][1]).strip("/")
        elif host and not self.site.hosts:
            self.site.site_id = unquote(path).strip("/").partition("/")[0]
        path = "".join(f"/{part}" for part in _clean(unquote(path)).split("/") if part)
        if host:
            self.site.hosts.add(host)
        return self.site.without_site_id(path) if host else path

    def _dates(self, data: dict[str, Any], path: str) -> Visibility:
        try:
            return read_dates(data.get("effective"), data.get("expires"))
        except ValueError:
            self.report.warn(path, "effective", _("Its effective or expiry date cannot be read, so it stays hidden."))
            return Visibility(hidden=True)

    def _blob(self, value: dict[str, Any], path: str) -> Blob:
        name = str(value["filename"] or path).replace("\\", "/").rpartition("/")[2]
        if isinstance(value.get("data"), str) and value.get("encoding") == "base64":
            try:
                content = base64.b64decode("".join(value["data"].split()), validate=True)
            except ValueError:
                return Blob(name, None)
            file = self.site.scratch / uuid.uuid4().hex
            file.write_bytes(content)
        elif isinstance(value.get("blob_path"), str):
            file = self._inside(str(Path("content", value["blob_path"])))
        else:
            return Blob(name, None)
        try:
            return Blob(name, file if file.is_file() and file.stat().st_size else None)
        except OSError:
            return Blob(name, None)

    def _companion(self, name: str) -> Iterator[dict[str, Any]]:
        if not (self.root / name).exists():
            self.report.warn(name, "", _("The export lacks this file, so what it would hold is not carried over."))
            return
        for value in json_values(self._inside(name)):
            if not isinstance(value, dict):
                raise UnreadableFile(_unexpected(name))
            yield value

    def _read_companions(self, prefix: str) -> None:
        site = self.site
        for row in self._companion(f"{prefix}relations.json"):
            # Links in rich text are read from the text itself, which both formats have.
            if row.get("from_attribute", row.get("relationship")) not in ("isReferencing", "translationOf"):
                site.related[str(row.get("from_uuid"))].append(str(row.get("to_uuid")))
        for redirects in self._companion(f"{prefix}redirects.json"):
            for old, new in redirects.items():
                paths = (
                    _clean(str(path)).rstrip("/") for path in (old, new[0] if new and isinstance(new, list) else new)
                )
                source, target = map(site.without_site_id, paths)
                site.redirects[source] = target
        for row in self._companion("export_ordering.json") if prefix else ():
            if isinstance(row.get("order"), int):
                site.order[str(row.get("uuid"))] = row["order"]


def _state(data: dict[str, Any]) -> str:
    """Empty for an item with no workflow, which is as visible as its folder."""
    if data.get("review_state") is not None:
        return str(data["review_state"]).strip()
    # An export made without the state must not pass for one of items that have none.
    return "unknown" if data.get("workflow_history") or "review_state" not in data else ""


def _clean(value: Any) -> Any:
    """Without the characters that no database stores."""
    if isinstance(value, dict):
        return {_clean(key): _clean(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_clean(item) for item in value]
    return _UNSTORABLE.sub("", value) if isinstance(value, str) else value


def _unexpected(name: str) -> str:
    return _("%(file)s is JSON, but not what a Plone export holds.") % {"file": name}


def _not_an_export() -> str:
    return _(
        "This is no Plone export. Give the unpacked folder that holds content/__metadata__.json "
        "(plone.exportimport) or a file such as Plone.json (collective.exportimport)."
    )
