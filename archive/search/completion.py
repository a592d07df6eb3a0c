"""Names, agencies and 主題 for what is being typed into a search box."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from taggit.models import Tag

from archive.access.public_names import all_public_entries
from archive.search.counting import count_hits
from archive.search.facets import entry_names
from archive.search.finder import Finder
from archive.search.storage import id_list
from archive.search.zones import searchable

MOST_SUGGESTED = 8
LONGEST_TYPED = 40
_MOST_NAMES_READ = 500


class Completion(NamedTuple):
    """Choosing it adds the filter `parameter` with `value`."""

    label: str
    kind: str
    count: int  # type: ignore[assignment]
    parameter: str
    value: str


def completions(typed: str, everything: Finder) -> list[Completion]:
    """Only what public records bear: whole matches first, then beginnings, and otherwise the most used."""
    folded, counts = searchable(typed), count_hits(everything)
    kinds = {"person": (_("Person"), counts.people.as_dict()), "agency": (_("Agency"), counts.agencies.as_dict())}
    entries = list(all_public_entries(typed).values_list("pk", flat=True)[:_MOST_NAMES_READ])
    names = entry_names(entries, everything)
    found = [
        Completion(names[pk], kind, used[pk], parameter, str(pk))
        for parameter, (kind, used) in kinds.items()
        for pk in names
        if pk in used
    ]
    tagged = counts.tags.as_dict()

    def read_tags() -> list[tuple[int, str, str]]:
        rows = Tag.objects.filter(pk__in=id_list(counts.tags.values)).values_list("pk", "name")
        return [(pk, name, searchable(name)) for pk, name in rows]

    tags = everything.index.remember("tag names", counts.tags.values.tobytes(), read_tags)
    found += [Completion(name, _("Subjects"), tagged[pk], "tag", name) for pk, name, key in tags if folded in key]

    def rank(one: Completion) -> tuple[bool, bool, int, str]:
        label = searchable(one.label)
        return label != folded, not label.startswith(folded), -one.count, one.label

    return sorted(found, key=rank)[:MOST_SUGGESTED]
