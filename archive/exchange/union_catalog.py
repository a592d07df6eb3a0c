"""`dacatalog`: the envelope in which the Union Catalog (數位典藏聯合目錄) takes one record."""

from archive.access import today
from archive.catalogue.spans import spans_of
from archive.exchange.description import Description
from archive.exchange.dublin_core import LABELS, DublinCore
from archive.exchange.links import absolute
from archive.exchange.markup import Xml, element, optional
from archive.media.outlets import open_thumbnail_url
from archive.models import Scan, Video

CATALOG_ROOT = "典藏機構與計畫"
# As tables 3 and 4 show a record under its title. The other elements follow those that they show.
_DISPLAY_ORDER = ("identifier", "type", "creator", "subject", "description", "publisher", "date", "format")


def catalog_path(item: Description) -> str:
    return ":".join([CATALOG_ROOT, item.holder, *(node.title for node in item.place.path)])


def icon_links(items: list[Description]) -> dict[int, str]:
    """By record id, for those with an open image. Only records that have files cost a query of their own."""
    books = {item.record.pk: {span.book.book for span in spans_of(item.record, item.place)} for item in items}
    scans = Scan.objects.filter(fonds__in={item.place.fonds.code for item in items})
    scanned = set(scans.filter(book__in=set().union(*books.values())).values_list("book", flat=True).distinct())
    filmed = set(Video.objects.filter(tape_id__in=books).values_list("tape_id", flat=True))
    records = [item.record for item in items if item.record.pk in filmed or books[item.record.pk] & scanned]
    return {record.pk: absolute(path) for record in records if (path := open_thumbnail_url(record))}


def envelope(item: Description, elements: DublinCore, icon: str | None) -> Xml:
    administration = element(
        "AdminDesc",
        element("Project", Creator=item.holder, GenDate=today().isoformat()),
        element("Catalog", element("Record", catalog_path(item))),
        element("DigiArchiveID", item.record.identifier),
        element("Hyperlink", item.link),
        optional("ICON", icon),
    )
    metadata = element("MetaDesc", [element(name.capitalize(), elements.get(name)) for name in LABELS])
    return element("DACatalog", administration, metadata)


def display_rows(elements: DublinCore) -> list[tuple[str, str]]:
    order = dict.fromkeys([*_DISPLAY_ORDER, *LABELS])
    return [(LABELS[name], elements[name]) for name in order if name in elements and name != "title"]
