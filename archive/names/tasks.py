"""Work on names that can be too long for a request. Each task gives a message and an address to go on to."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from archive import jobs
from archive.access import Viewer
from archive.catalogue.tree import tree
from archive.names import relinking, unlinked
from archive.names.relinking import Progress
from archive.names.suggesting import suggest_merges
from authority.linking import Link
from authority.merging import AuthorityError

Result = dict[str, Any]


def search(user: Any, progress: Progress | None) -> Result:
    message = _("The search found %(count)s likely duplicates.") % {"count": len(suggest_merges())}
    return {"message": message, "url": reverse("entries:suggestions")}


def move(user: Any, progress: Progress | None, source_id: int, target_id: int, record_ids: list[int]) -> Result:
    count = relinking.move_records(source_id, target_id, record_ids, user=user, progress=progress)
    return {"message": _("%(count)s records were moved.") % {"count": count}, "url": _entry_url(target_id)}


def link(user: Any, progress: Progress | None, written: str, entry_id: int, record_ids: list[int]) -> Result:
    return _linked(relinking.link_written(written, Link(entry_id), record_ids, user=user, progress=progress))


def link_the_clear(user: Any, progress: Progress | None) -> Result:
    levels = tree()
    return _linked(
        unlinked.settle_the_clear(Viewer.of(user, levels).cards(levels), levels, user=user, progress=progress)
    )


def _linked(count: int) -> Result:
    return {
        "message": _("%(count)s names on records were linked.") % {"count": count},
        "url": reverse("entries:unlinked"),
    }


def _entry_url(entry_id: int) -> str:
    return reverse("entries:inspect", args=[entry_id])


TASKS: dict[str, Any] = {task.__name__: task for task in (search, move, link, link_the_clear)}


@jobs.handler("names")
def run_in_background(job: Any, task: str, **arguments: Any) -> Result:
    try:
        return TASKS[task](job.user, job.report, **arguments)
    except AuthorityError as error:
        raise jobs.JobError(str(error)) from None
