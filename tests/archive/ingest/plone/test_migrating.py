import base64
import datetime

import pytest
from django.apps import apps

from archive import access
from archive.catalogue import publishing
from archive.catalogue.tree import tree
from archive.ingest.plone import records
from archive.ingest.undo import undo_import
from archive.models import Card, Case, FileItem, Import
from tests.support.factories import make_case, make_user
from tests.support.importing import stock

TERM = "/fonds/term-1"
FOLDER, PRIVATE = {"@type": "Folder"}, {"review_state": "private"}


def text(html):
    return {"text": {"content-type": "text/html", "data": html}}


def file(content=b"%PDF-1.4 one", **fields):
    blob = {"filename": "檔.pdf", "encoding": "base64", "data": base64.b64encode(content).decode()}
    return {"@type": "File", "review_state": None, "file": blob, **fields}


def public():
    return {card.record.title for card in access.public_cards()}


def case(title):
    return Case.objects.get(summary=title)


def reasons(report):
    return {problem["sheet"]: problem["message"] for problem in report["problems"]}


def test_hidden_folders_hide_their_items_even_in_a_level_that_is_public_already(migrate, export, client):
    make_case("900p/01/01OA", summary="here")
    items = {
        f"{TERM}/session-1": FOLDER | PRIVATE,
        f"{TERM}/session-1/in-private": {},
        f"{TERM}/drawer": FOLDER | {"effective": "2099-01-01T09:00:00+08:00"},
        f"{TERM}/drawer/in-future": {},
        f"{TERM}/missing/orphan": {},
        f"{TERM}/odd-state": {"review_state": "internal"},
        f"{TERM}/odd-date": {"expires": "soon"},
        f"{TERM}/backwards": {"effective": "2030-01-01T00:00:00Z", "expires": "2029-01-01T00:00:00Z"},
        f"{TERM}/always": {"effective": "1000-01-01T00:00:00+00:00", "expires": "9999-12-31T23:00:00+00:00"},
    }
    assert migrate(export(items))["created"] == 7
    assert public() == {"here", "always"}
    assert case("in-future").opens_on == datetime.date(2099, 1, 2)
    assert [client.get(f"{TERM}/{name}/").status_code for name in ("session-1", "drawer")] == [404, 404]


def test_titles_ids_the_mapping_and_fields_place_an_item(migrate, export, documented_mapping):
    items = {
        f"{TERM}/a": FOLDER | {"title": "第一屆第二次臨時會 預備會議（上午）"},
        f"{TERM}/a/drawer": FOLDER,
        f"{TERM}/a/drawer/by-title": {},
        f"{TERM}/a/by-field": {"@type": "assembly_case", "term_number": 3},
        f"{TERM}/b": FOLDER,
        f"{TERM}/b/by-mapping": {},
    }
    migrate(export(items), mapping=f'{documented_mapping}\n[folders]\n"{TERM}/b" = "2/成立大會"')
    places = {item.summary: tree().place_of(item).level.url for item in Case.objects.all()}
    assert places == {"by-title": "/900p/01/02EA/00/", "by-field": "/900p/03/", "by-mapping": "/900p/02/00IA/"}
    assert "上午" in case("by-title").get_parent().specific.description


def test_what_cannot_be_placed_is_listed_and_the_rest_goes_in(migrate, export):
    make_case(identifier="TAKEN-1", summary="mine")
    items = {
        f"{TERM}/good": {"colour": "blue", **text('<a href="resolveuid/gone">x</a>')},
        f"{TERM}/twin": {"title": "good"},
        f"{TERM}/event": {"@type": "Event"},
        f"{TERM}/taken": {"@type": "assembly_case", "accession_number": "TAKEN-1"},
        f"{TERM}/taken/held": file(),
        f"{TERM}/dated": {"@type": "assembly_case", "meeting_date": "1951-02-30"},
        f"{TERM}/loose": file(),
        f"{TERM}/good/empty": file(b""),
        "/fonds/termless": {},
    }
    planned, report = migrate(export(items), "--dry-run"), migrate(export(items))
    assert planned == report | {"import": None}
    assert set(report["unplaced"]) == items.keys() - {f"{TERM}/good", f"{TERM}/twin"}
    assert (report["created"], public()) == (2, {"good", "mine"})
    assert "already used" in reasons(report)[f"{TERM}/taken"] and "gone" in reasons(report)[f"{TERM}/good"]
    assert ("Document", "colour") in {(problem["sheet"], problem["column"]) for problem in report["problems"]}


def test_links_of_every_kind_become_relations_that_tell_nothing_of_hidden_records(migrate, export, client):
    links = ["../term-1/b/view#x", "http://old.example/Plone/fonds/old/c", "resolveuid/d", "https://other.example/b"]
    items = {f"{TERM}/a": text("".join(f'<a href="{link}">link</a>' for link in links))}
    items |= {f"{TERM}/b": {}, f"{TERM}/c": {}, f"{TERM}/d": PRIVATE | {"title": "祕密"}}
    migrate(export(items, redirects={"/Plone/fonds/old/c": f"/Plone{TERM}/c", "/Plone/was": f"/Plone{TERM}"}))
    assert [item.identifier for item in case("a").parts.relations] == [case(t).identifier for t in ("b", "c", "祕密")]
    assert case("a").full_text == "linklinklinklink（https://other.example/b）"
    page = client.get("/was/a", follow=True).text
    assert case("b").identifier in page and "祕密" not in page and case("祕密").identifier not in page


def test_a_hidden_file_is_never_attached_to_a_public_record(migrate, export):
    items = {
        f"{TERM}/open": {},
        f"{TERM}/locked": FOLDER | PRIVATE,
        f"{TERM}/locked/draft": {},
        f"{TERM}/locked/shared": file(),
        f"{TERM}/expiring": file(b"%PDF-1.4 two", expires="2098-01-01T00:00:00Z"),
    }
    report = migrate(export(items, [("open", "shared"), ("draft", "shared"), ("open", "expiring")]))
    assert (case("open").attachments.count(), case("draft").attachments.count()) == (0, 1)
    assert report["unplaced"] == [f"{TERM}/expiring"]


def test_a_loose_file_can_be_a_file_item_of_its_own(migrate, export, documented_mapping):
    mapping = documented_mapping.replace('as = "attachment"', 'as = "attachment"\notherwise = "檔案"')
    migrate(export({f"{TERM}/loose": file(subjects=["一, 二"])}), mapping=mapping)
    item = FileItem.objects.get(identifier="loose", live=True)
    assert (item.attachments.get().title, item.parts.tags) == ("檔.pdf", ("一, 二",))


def test_documents_outside_the_fonds_become_safe_information_pages(migrate, export, client):
    html = '<h1 onclick="x()">關於</h1><script>x()</script><a href="javascript:x()">壞</a><a href="/fonds">全宗</a>'
    items = {
        "/search": FOLDER,
        "/search/about": text(html),
        "/search/draft": PRIVATE,
        "/search/passing": {"expires": "2098-01-01T00:00:00Z"},
        "/images": FOLDER,
    }
    assert migrate(export(items))["pages"] == 4
    pages = {page.slug: page for page in apps.get_model("home.InformationPage").objects.all()}
    assert pages["about"].body == '<h2>關於</h2><p>壞<a href="/resolveuid/fonds">全宗</a></p>'
    assert "images" not in pages and not pages["draft"].live and not pages["passing"].live
    assert client.get("/Plone/search/about")["Location"] == "/page-search/about/"
    assert client.get("/Plone/search/draft/").status_code == 404
    assert migrate(export(items))["pages"] == 0
    migrate(export(items | {"/search/about": PRIVATE}))
    assert client.get("/page-search/about/").status_code == 404


def test_a_later_export_updates_hides_and_adds_but_leaves_what_staff_edited(migrate, export, client):
    items = {f"{TERM}/{name}": {} for name in ("same", "retitled", "hidden", "edited")}
    items |= {f"{TERM}/approved": {"review_state": "pending"}, f"{TERM}/session-1": FOLDER, f"{TERM}/session-1/in": {}}
    migrate(export(items))
    case("edited").save_revision(make_user("建檔人員"))
    items |= {f"{TERM}/retitled": {"title": "new title"}, f"{TERM}/retitled/added": file(), f"{TERM}/new": {}}
    items |= {f"{TERM}/hidden": PRIVATE, f"{TERM}/approved": {}, f"{TERM}/edited": {"title": "clash"}}
    items |= {f"{TERM}/session-1": FOLDER | PRIVATE}
    report = migrate(later := export(items, [("retitled", "new")]))
    assert [report[key] for key in ("created", "updated", "unchanged", "unplaced")] == [1, 4, 1, [f"{TERM}/edited"]]
    assert public() == {"same", "new title", "edited", "approved", "new"}
    assert client.get("/900p/01/01OA/").status_code == 404 and not Card.objects.exclude(review="").exists()
    assert client.get(f"{TERM}/retitled/added", follow=True).getvalue() == b"%PDF-1.4 one"
    assert case("new title").parts.relations[0].identifier == case("new").identifier
    assert migrate(later)["import"] is None
    undo_import(Import.objects.get(pk=report["import"]))
    assert "retitled" in public() and migrate(later, "--dry-run")["updated"] == 4


def test_a_failure_part_way_leaves_nothing(migrate, export, monkeypatch):
    before, folder = stock(), export({f"{TERM}/{number}": {} for number in range(5)})
    monkeypatch.setattr(records, "BATCH", 2)
    with monkeypatch.context() as broken, pytest.raises(KeyboardInterrupt):
        broken.setattr(publishing, "publish_untouched", lambda _ids: (_ for _ in ()).throw(KeyboardInterrupt))
        migrate(folder)
    assert stock() == before
    assert migrate(folder)["created"] == 5
    assert [item.summary for item in Case.objects.order_by("number")] == list("01234")
