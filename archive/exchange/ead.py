"""An EAD3 finding aid for a level and all that is public under it, written piece by piece."""

from collections.abc import Iterator

from django.utils import timezone

from archive import access
from archive.access.public_counts import holdings_of
from archive.catalogue.tree import Node, Tree, tree
from archive.exchange.description import Description, stream_descriptions
from archive.exchange.links import absolute, entry_link
from archive.exchange.markup import DECLARATION, Xml, element, optional, paragraphs, root_attributes, start
from archive.models import Case, FileItem, Level, Tape
from codetables.notation.dates import PartialDate
from codetables.notation.timecodes import format_timecode

_ROOT = root_attributes("http://ead3.archivists.org/schema/", "https://www.loc.gov/ead/ead3.xsd")


def file_name(node: Node) -> str:
    return "-".join(level.code for level in node.lineage) + ".xml"


def finding_aid(node: Node, levels: Tree) -> Iterator[str]:
    """The level must be public."""
    fonds, held = levels.place(node.id).fonds, holdings_of([node], levels)[node.id]
    title = "".join(level.title for level in node.lineage)
    descriptions = dict(Level.objects.exclude(description="").values_list("pk", "description"))
    yield DECLARATION + start("ead", _ROOT, audience="external") + _control(node, title, fonds.holder) + "\n"
    yield start("archdesc", _level_attributes(node)) + element(
        "did",
        element("unitid", file_name(node).removesuffix(".xml")),
        element("unittitle", title),
        held.years and _period([PartialDate(year) for year in sorted(set(held.years))]),
        element("origination", _term("corpname", fonds.title)),
        element("repository", _term("corpname", fonds.holder)),
        _extent(held.total, "筆", "materialtype"),
    )
    yield optional("scopecontent", paragraphs(descriptions.get(node.id, ""))) + "<dsc>\n"
    yield from _components(node, descriptions)
    yield "</dsc></archdesc></ead>\n"


def _control(node: Node, title: str, holder: str) -> Xml:
    now = timezone.localtime().isoformat(timespec="seconds")
    return element(
        "control",
        element("recordid", file_name(node).removesuffix(".xml"), instanceurl=absolute(node.url)),
        element(
            "filedesc",
            element("titlestmt", element("titleproper", title)),
            element("publicationstmt", element("publisher", holder)),
        ),
        element("maintenancestatus", value="derived"),
        element("maintenanceagency", element("agencyname", holder), countrycode="TW"),
        element(
            "languagedeclaration",
            element("language", "中文", langcode="chi"),
            element("script", "繁體", scriptcode="Hant"),
        ),
        element(
            "maintenancehistory",
            element(
                "maintenanceevent",
                element("eventtype", value="derived"),
                element("eventdatetime", now, standarddatetime=now),
                element("agenttype", value="machine"),
                element("agent", "Yishi"),
            ),
        ),
    )


def _level_attributes(node: Node) -> dict[str, str]:
    return (
        {"level": node.type} if node.type in ("fonds", "series") else {"level": "otherlevel", "otherlevel": node.type}
    )


def _components(node: Node, descriptions: dict[int, str]) -> Iterator[str]:
    # A long export asks again at each level, so that one closed meanwhile stays out.
    levels = tree()
    if node.id not in levels.nodes:
        return
    node = levels.nodes[node.id]
    for item in stream_descriptions(access.public_cards_in(node, levels), all_relations=True):
        yield _item(item) + "\n"
    for child in node.children:
        if access.level_is_public(child, levels):
            yield start("c", _level_attributes(child))
            yield element("did", element("unitid", child.code), element("unittitle", child.title))
            yield optional("scopecontent", paragraphs(descriptions.get(child.id, ""))) + "\n"
            yield from _components(child, descriptions)
            yield "</c>\n"


def _item(item: Description) -> Xml:
    record = item.record
    is_file = isinstance(record, FileItem)
    identity = element(
        "did",
        element("unitid", record.identifier),
        element("unittitle", item.title),
        _period(item.dates) if isinstance(record, Case) else [_period([date]) for date in item.dates],
        optional("origination", is_file and _term("corpname", record.creator)),
        _size(record),
        optional("langmaterial", [element("language", name) for name in item.values("language")]),
        optional("physloc", f"{record.repository} {record.shelf}".strip()),
        element("dao", daotype="otherdaotype", otherdaotype="record", href=item.link, linktitle="典藏網頁"),
    )
    scope = [record.content_description, record.scope] if is_file else [item.abstract]
    access_points = [
        _term("genreform", item.kind_name),
        _term("subject", item.class_path, localtype="分類"),
        [_term("subject", tag) for tag in record.parts.tags],
        [
            _term("persname" if kind == "person" else "corpname", name, relator=role, identifier=pk and entry_link(pk))
            for name, kind, role, pk in dict.fromkeys(item.mentions)
        ],
        is_file and [_term("geogname", name) for name in item.values("place_names")],
    ]
    return element(
        "c",
        identity,
        optional("scopecontent", [paragraphs(text) for text in scope]),
        optional("bioghist", is_file and paragraphs(record.history)),
        element("controlaccess", access_points),
        optional("relatedmaterial", [element("archref", identifier) for identifier in item.related]),
        level="item",
    )


def _term(name: str, text: str, /, **attributes: object) -> Xml:
    return optional(name, optional("part", text), **attributes)


def _period(dates: list[PartialDate]) -> Xml:
    if len(dates) < 2:
        return optional("unitdatestructured", [element("datesingle", d.iso, standarddate=d.iso) for d in dates])
    ends = zip(("fromdate", "todate"), dates, strict=True)
    period = element("daterange", [element(name, date.iso, standarddate=date.iso) for name, date in ends])
    return element("unitdatestructured", period, unitdatetype="inclusive")


def _size(record: Case | Tape | FileItem) -> Xml:
    if isinstance(record, Tape):
        return optional("physdesc", record.length and f"片長：{format_timecode(record.length)}")
    return Xml() if record.page_count is None else _extent(record.page_count, "頁", "carrier")


def _extent(quantity: int, unit: str, kind: str) -> Xml:
    content = element("quantity", str(quantity)), element("unittype", unit)
    return element("physdescstructured", content, coverage="whole", physdescstructuredtype=kind)
