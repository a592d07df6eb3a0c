from collections.abc import Iterator

from django.db.models import F
from django.utils.translation import gettext as _

from authority.models import Entry, Merge, Variant
from authority.upkeep import stale_keys


def problems() -> Iterator[str]:
    """For `yishi verify`."""
    merged = Entry.objects.filter(merged_into__isnull=False)
    into = dict(merged.values_list("pk", "merged_into_id"))
    for start in into:
        reached, seen = start, set()
        while reached in into and reached not in seen:
            seen.add(reached)
            reached = into[reached]
        if reached == start:
            yield _("Entry %(id)s is merged in a circle.") % {"id": start}
    for pk in merged.exclude(kind=F("merged_into__kind")).values_list("pk", flat=True):
        yield _("Entry %(id)s is merged into an entry of another kind.") % {"id": pk}
    logged = set(Merge.objects.filter(undone_at=None).values_list("other_id", "survivor_id"))
    for pk in sorted({pk for pk, _into in logged ^ set(into.items())}):
        yield _("Entry %(id)s does not agree with the log of merges.") % {"id": pk}
    if count := len(stale_keys(Entry)) + len(stale_keys(Variant)):
        yield _("%(count)s names are filed under an outdated key. Run `yishi setup`.") % {"count": count}
