"""Every admin route is listed, and none tells of a hidden record or fails, whoever asks and however."""

import itertools
import json
import re

import pytest
from django.test import Client
from django.urls import get_resolver

from archive.editing.overrides import middleware
from archive.editing.overrides.allowed_routes import ALLOWED, CLOSED
from archive.ingest.importer import Options, Source, import_files
from archive.models import Job, Segment
from tests.support.captions import srt
from tests.support.crawling import body_of, text_of
from tests.support.factories import make_case, make_level, make_tape
from tests.support.importing import CASE, rolled_back, sheet_of
from tests.support.media_samples import BOOK, attach, picture
from tests.support.opening import dry_run, upload_files
from tests.support.reviewing import act, edit, signed_in, stored

pytestmark = pytest.mark.django_db
TRACES = ("祕辛", "藏鏡", "SECRET")
WORDS = {
    **dict.fromkeys(("app_label", "app_name"), "wagtailcore"),
    **{"model_name": "page", "content_type_app_name": "archive", "content_type_model_name": "case"},
    **{"action": "delete", "action_name": "approve", "suffix": "csv"},
}


def admin_routes(patterns=None, prefix="", namespace=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern).removeprefix("^")
        if hasattr(pattern, "url_patterns"):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from admin_routes(pattern.url_patterns, route, inner)
        elif route.startswith("admin/") and pattern.name:
            yield namespace + pattern.name, route


def is_closed(name, by):
    return name == by or (by.endswith(":") and name.startswith(by))


def test_every_admin_route_is_listed_and_every_listed_one_exists():
    names = {name for name, _route in admin_routes()}
    closed = {name for name in names if any(is_closed(name, by) for by in CLOSED)}
    assert (names - closed - ALLOWED, ALLOWED - names, ALLOWED & closed) == (set(), set(), set())
    assert [by for by in CLOSED if not any(is_closed(name, by) for name in names)] == []


def test_a_route_that_is_not_listed_is_refused(monkeypatch):
    administrator = signed_in("系統管理人員")
    assert administrator.get("/admin/records/").status_code == 200
    monkeypatch.setattr(middleware, "ALLOWED", ALLOWED - {"records"})
    for address in ("/admin/records/", "/admin/images/", "/admin/failwhale/"):
        assert administrator.get(address).status_code == 404


@pytest.fixture
def hidden():
    """The ids of hidden things in fonds 003. Jobs, uploads and imports all have low ids."""
    cataloguer = signed_in("建檔人員")
    case = make_case(
        identifier="SECRET-1", summary="祕辛案", tags=["藏鏡"], secrecy="secret", first_page=1, last_page=1
    )
    tape = make_tape(identifier="SECRET-2", segments=[Segment(("甲一郎",), 0, 1, topic="祕辛")], live=False)
    attach({"SECRET-2.srt": srt("祕辛")})
    edit(case, cataloguer.user, notes="祕辛", secrecy="ordinary")
    act(cataloguer, "submit", [case])
    edit(level := make_level("003/09/04OA"), cataloguer.user, title="祕辛大會")
    import_files([Source("祕辛.xlsx", sheets=[sheet_of([CASE | {"案由": "祕辛", "案號": "7"}])])], Options())
    dry_run(cataloguer, CASE | {"案由": "祕辛", "案號": "8"})
    upload_files(cataloguer, {f"{BOOK}-0001.tif": picture(), "祕辛.tif": picture()})
    Job.objects.create(label="祕辛", user=cataloguer.user, state="done")
    return {"case": case.pk, "tape": tape.pk, "level": level.pk, "revision": stored(case).latest_revision_id}


def fill(route, number, revision):
    def value(found):
        name = found[1].rpartition(":")[2]
        return WORDS.get(name) or str(revision if name == "revision_id" else 1 if "state" in name else number)

    route = re.sub(r"\((\?P<\w+>)?(live\|earliest)[^)]*\)\\.\\.\\.\([^)]*\)", "earliest...latest", route)
    route = re.sub(r"\(\?P<pk>\.\+\)|\(\\d\+\)", "<pk>", route).removesuffix("$")
    return "/" + re.sub(r"<([\w:]+)>", value, route)


def visits(client, hidden, spellings):
    """Each allowed route by GET and POST, with each id in its path and in every parameter that could take one."""
    routes = [route for name, route in admin_routes() if name in ALLOWED and name != "wagtailadmin_logout"]
    for route, spelled in itertools.product(routes, spellings):
        address = fill(route, spelled, hidden["revision"])
        names = ("id", "level", "import", "child_of", "after", "page_id", "parent", "file", "record", "p", "class")
        values = dict.fromkeys(names, spelled) | {"q": "案", "term": "藏", "text": "案"}
        for method, sent in (("get", values), ("post", values), *[("get", {})] * isinstance(spelled, int)):
            client.cookies.pop("messages", None)  # Refusals would pile up in it.
            with rolled_back():
                yield method, address, getattr(client, method)(address, sent)


def words_of(response):
    body = body_of(response)
    is_json = response.get("Content-Type", "").startswith("application/json")
    return json.dumps(json.loads(body), ensure_ascii=False) if is_json else text_of(body)


def faults(client, hidden, spellings, *, is_staff):
    found = set()
    client.raise_request_exception = False
    for method, address, response in visits(client, hidden, spellings):
        if response.status_code >= 500:
            found.add((method, address, repr(response.exc_info and response.exc_info[1])[:80]))
        elif not is_staff and re.search("|".join(TRACES), words_of(response)):
            found.add((method, address, "leak"))
    return sorted(found)


def test_staff_of_another_fonds_learn_nothing(hidden):
    ids = [hidden["case"], f"+{hidden['case']}"]
    assert faults(signed_in("審核人員", fonds="001"), hidden, ids, is_staff=False) == []


SPELLINGS = {
    "plain": lambda ids: [ids["case"], 1],
    "others": lambda ids: [ids["tape"], ids["level"]],
    "signed": lambda ids: [f"+{ids['case']}", "".join(chr(0xFF10 + int(digit)) for digit in f"0{ids['case']}")],
    "no number": lambda ids: [f" {ids['case']}.0", "\0"],
    "too large": lambda ids: ["9" * 10, "9" * 30],
    "mixed": lambda ids: [ids["case"], f"+{ids['case']}"],
}
# An administrator gets furthest, and staff of another fonds have most to learn, so these two try every spelling.
CRAWLS = [
    *((role, None, False, "mixed") for role in (None, "閱覽者", "權威檔維護人員")),
    *((role, None, True, "mixed") for role in ("建檔人員", "審核人員")),
    *(("審核人員", "001", False, name) for name in SPELLINGS if name != "mixed"),
    *(("系統管理人員", None, True, name) for name in SPELLINGS if name not in ("mixed", "others")),
]


@pytest.mark.system
@pytest.mark.parametrize(("role", "fonds", "is_staff", "spelling"), CRAWLS)
def test_no_route_leaks_or_fails_for_any_role_or_spelling(hidden, role, fonds, is_staff, spelling):
    client = signed_in(role, fonds=fonds) if role else Client()
    found = faults(client, hidden, SPELLINGS[spelling](hidden), is_staff=is_staff)
    assert not found, "\n".join(map(str, found))


@pytest.mark.system
def test_the_crawl_can_see_a_hidden_record(hidden):
    seen = {
        address for _method, address, _status in faults(signed_in("建檔人員"), hidden, [hidden["case"]], is_staff=False)
    }
    assert {f"/admin/pages/{hidden['case']}/edit/", "/admin/tag-autocomplete/"} < seen
    assert any("compare" in address for address in seen)
