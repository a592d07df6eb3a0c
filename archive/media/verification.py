"""For `yishi verify`: every master against its checksum, every derivative, and the page spans."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archive.catalogue import spans
from archive.media import conversion, store
from archive.models import Scan, StoredFile, Video


def problems() -> Iterator[str]:
    for masters in in_batches(StoredFile.objects.all()):
        yield from filter(None, conversion.in_parallel(master_problem, masters))
    for model in (Scan, Video):
        for rows in in_batches(model.objects.select_related("master")):
            for row in filter(conversion.lacks_derivatives, rows):
                message = _("The files made from %(name)s are missing. Run `yishi repair_media`.")
                yield message % {"name": row.master.original_name}
    for case_id in spans.stale_cases():
        yield _("The page index is out of date for record %(id)s. Run `yishi repair_media`.") % {"id": case_id}


def in_batches(rows: QuerySet[Any]) -> Iterator[list[Any]]:
    after = 0
    while batch := list(rows.filter(pk__gt=after).order_by("pk")[:500]):
        yield batch
        after = batch[-1].pk


def master_problem(master: StoredFile) -> str:
    names = {"name": master.original_name, "path": master.path}
    try:
        sound = store.stored_checksum(master.path) == master.sha256
    except OSError:
        return _("The master %(name)s is missing or cannot be read: %(path)s") % names
    return "" if sound else _("The master %(name)s has changed since it was stored: %(path)s") % names
