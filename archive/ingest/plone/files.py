"""Files and images become attachments, under their records' own protection."""

from pathlib import Path

from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.ingest.plone.cells import text_of
from archive.ingest.plone.mapping import ATTACHMENT
from archive.ingest.plone.placing import Layout, Placed
from archive.ingest.plone.site import Blob, Item
from archive.media.formats import MediaError
from archive.media.store import checksum, store_file
from archive.models import Attachment, LegacyItem


class Files:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.report = layout, layout.report
        self._stored: dict[Path, int | None] = {}
        self._checksums: dict[Path, str] = {}

    def _blobs(self, placed: Placed) -> list[tuple[Item, Blob, Path]]:
        blobs = [(item, blob) for item in (placed.item, *placed.files) for blob in item.blobs]
        for item in (item for item, blob in blobs if blob.path is None):
            self.report.warn(item.path, "", _("The export lacks the content of this file."))
        return [(item, blob, blob.path) for item, blob in blobs if blob.path]

    def _title(self, item: Item, blob: Blob, placed: Placed) -> str:
        title = "" if item is placed.item else text_of(self.layout.site.fields(item).get("title"), self.layout)
        return title or blob.name

    def checksums(self, placed: Placed) -> list[tuple[str, str]]:
        blobs = self._blobs(placed)
        for path in {path for _item, _blob, path in blobs} - self._checksums.keys():
            with path.open("rb") as file:
                self._checksums[path] = checksum(file)
        return [(self._title(item, blob, placed), self._checksums[path]) for item, blob, path in blobs]

    def attachments(self, placed: Placed, record_id: int | None = None) -> list[Attachment]:
        """Unsaved. The files are stored and summed the first time that they are asked for."""
        self.checksums(placed)
        titles: dict[int, str] = {}
        for item, blob, path in self._blobs(placed):
            if path not in self._stored:
                try:
                    self._stored[path] = store_file(path, blob.name).pk
                except MediaError as error:
                    self._stored[path] = None
                    self.report.leave(item.path, "", str(error))
            if file_id := self._stored[path]:
                titles.setdefault(file_id, self._title(item, blob, placed))
        return [
            Attachment(record_id=record_id, file_id=file_id, title=title, sort_order=order)
            for order, (file_id, title) in enumerate(titles.items())
        ]

    def finish(self, new: list[Placed], record_ids: dict[str, int], *, write: bool) -> None:
        """Counts the files, lists those whose records were all refused, and notes where each now is."""
        self.report.counts["attachments"] = len({path for placed in new for _item, _blob, path in self._blobs(placed)})
        holders: dict[Item, int] = {}
        for placed in sorted(self.layout.records, key=lambda placed: not placed.item.visibility.is_public):
            for item in placed.files if placed.item.uid in record_ids else ():
                holders.setdefault(item, record_ids[placed.item.uid])
        for placed in self.layout.of(ATTACHMENT):
            if placed.item not in holders:
                self.report.leave(
                    placed.item.path, "", _("The record that holds or links to this file was not placed.")
                )
        stored = [
            LegacyItem(uid=item.uid, page_id=pk, file_id=file_id)
            for item, pk in holders.items()
            if write and (file_id := next((self._stored.get(blob.path) for blob in item.blobs if blob.path), None))
        ]
        for batch in batched(stored, 500):
            LegacyItem.objects.bulk_create(
                batch, update_conflicts=True, unique_fields=["uid"], update_fields=["page", "file"]
            )
