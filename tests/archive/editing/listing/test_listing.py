import datetime
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from wagtail.models import Task

from archive.catalogue.levels import home_page
from archive.catalogue.tree import tree
from archive.editing.listing import paging
from archive.editing.overrides.database_indexes import install_indexes
from codetables.models import Classification
from tests.support.factories import make_case, make_file_item, make_level, make_tape
from tests.support.reviewing import act, edit, signed_in, stored

SIDEBAR = "/admin/api/main/pages/"
# A scan of a large table, unless through a partial index or the log's newest entries; or a walk through old reviews.
GROWING = re.compile(
    r"SCAN (wagtailcore_(page|pagelogentry|revision|workflowstate|taskstate)|archive_(card|record|case))\b"
    r"(?! USING (COVERING )?INDEX (card_(submitted|returned|unfinished)|\w+_timestamp))"
    r"|INDEX wagtailcore_workflowstate_(requested_by|workflow)_id"
)


def listed(client, **filters):
    return [row.card.pk for row in client.get(reverse("records"), filters).context["rows"]]


def test_each_filter_keeps_its_own_records(cataloguer, reviewer):
    motion = Classification.objects.get(name="議員報告案")
    records = {
        "early": make_case("002/09/01OA", user=cataloguer.user),
        "tape": make_tape("003/08/01OA/05"),
        "classed": make_case(classification_id=motion.pk, summary="請疏濬星河案。"),
        "secret": make_case(secrecy="secret"),
        "draft": make_case(live=False, jpg_restriction="readers"),
        "pending": make_case(),
        "withdrawn": make_case(),
        "file": make_file_item(),
    }
    edit(records["pending"], cataloguer.user, notes="待核")
    act(reviewer, "withdraw", [records["withdrawn"]])
    for filters, names in [
        ({}, " ".join(records)),
        ({"fonds": "002"}, "early"),
        ({"term": "08"}, "tape"),
        ({"session": "01OA"}, "early tape"),
        ({"term": "09", "session": "01OA"}, "early"),
        ({"fonds": "002", "term": "08"}, ""),
        ({"level": make_level("003/08").pk}, "tape"),
        ({"type": "file"}, "file"),
        ({"class": motion.parent.parent_id}, "classed"),
        ({"state": "public"}, "early tape classed pending file"),
        ({"state": "hidden"}, "secret"),
        ({"state": "draft"}, "draft"),
        ({"state": "pending"}, "pending"),
        ({"state": "withdrawn"}, "withdrawn"),
        ({"secrecy": "secret"}, "secret"),
        ({"restriction": "readers"}, "draft"),
        ({"cataloguer": cataloguer.user.pk}, "early pending"),
        ({"q": "星河"}, "classed"),
        ({"q": records["draft"].identifier}, "draft"),
    ]:
        assert listed(cataloguer, **filters) == [records[name].pk for name in names.split()], filters


@pytest.mark.parametrize(
    "filters", [{"fonds": "999"}, {"class": "甲"}, {"level": 10**30}, {"level": 1}, {"id": "x"}, {"q": "\0"}]
)
def test_a_filter_that_cannot_be_read_chooses_nothing_and_says_so(cataloguer, filters):
    make_case(live=False)
    for name in ("records", "completeness"):
        assert cataloguer.get(reverse(name), filters).context["error"]
    act(cataloguer, "submit", filters)
    assert listed(cataloguer, state="submitted") == []


def test_ticking_nothing_never_means_everything(cataloguer):
    first, _second = make_case(live=False), make_case(live=False)
    act(cataloguer, "submit", {"ticked": "yes"})
    assert listed(cataloguer, state="submitted") == []
    act(cataloguer, "submit", {"ticked": "no", "id": first.pk})
    assert len(listed(cataloguer, state="submitted")) == 2


def test_the_listing_says_why_a_record_is_not_public(cataloguer, english):
    make_case(opens_on=datetime.date(2999, 1, 1))
    make_case("003/08/01OA")
    make_case("003/07/01OA", live=False)
    stored(make_level("003/08")).unpublish()
    reasons = [row.hidden_because for row in cataloguer.get(reverse("records")).context["rows"]]
    assert [len(found) for found in reasons] == [0, 1, 1] and "第八屆" in reasons[1][0]


def test_a_long_listing_pages_on_past_what_it_counts(cataloguer, monkeypatch):
    monkeypatch.setattr(paging, "PER_PAGE", 2)
    monkeypatch.setattr(paging, "MOST_COUNTED", 4)
    ids = [make_case().pk for _ in range(7)]
    first = cataloguer.get(reverse("records")).context["paging"]
    assert (first.count, first.exact) == (4, False)
    assert [listed(cataloguer, p=p) for p in (2, 3, 4, 99, "x")] == [ids[2:4], ids[4:6], ids[6:], ids[6:], ids[:2]]
    assert listed(cataloguer, order="-position") == ids[:-3:-1]


def test_siblings_come_in_the_order_of_their_codes(cataloguer):
    extra, second, founding, first = (make_level(f"003/09/{code}").pk for code in ("01EA", "02OA", "00IA", "01OA"))
    later, earlier = make_case("003/09", number=2).pk, make_case("003/09", number=1).pk
    term = make_level("003/09")
    page = cataloguer.get(reverse("wagtailadmin_explore", args=[term.pk])).context
    in_explorer = [child["page"].pk for child in page["children"]] + [row.card.pk for row in page["rows"]]
    in_sidebar = [item["id"] for item in cataloguer.get(SIDEBAR, {"child_of": term.pk}).json()["items"]]
    assert in_explorer == in_sidebar == [founding, first, second, extra, earlier, later]


def test_staff_of_one_fonds_find_no_trace_of_what_another_hides(cataloguer):
    own = make_case("002/01/01OA", live=False, summary="本全宗的草稿")
    hidden = make_case(live=False, summary="別處的機密", tags=["別處的主題"])
    act(cataloguer, "submit", [own, hidden])
    local, session = signed_in("審核人員", fonds="002"), make_level()
    local.user.groups.add(*signed_in("審核人員", fonds="001").user.groups.all())
    showing = ["/admin/", *map(reverse, ("records", "change_log", "completeness", "review_approve"))]
    for url in showing:
        assert own.summary in local.get(url).text, url
    about_record = ("edit", "history", "view_draft", "move", "unpublish", "delete", "workflow_history")
    for url in [
        *showing,
        *(reverse(f"wagtailadmin_pages:{name}", args=[hidden.pk]) for name in about_record),
        reverse("wagtailadmin_pages:workflow_preview", args=[hidden.pk, Task.objects.get().pk]),
        reverse("wagtailadmin_pages:move_confirm", args=[hidden.pk, session.pk]),
        reverse("wagtailadmin_pages:revisions_compare", args=[hidden.pk, "earliest", "latest"]),
        reverse("wagtailadmin_pages:type_use", args=["archive", "case"]),
        *(reverse(f"wagtailadmin_reports:{name}") for name in ("workflow", "site_history", "locked_pages")),
        *(reverse(name, args=[session.pk]) for name in ("wagtailadmin_explore", "wagtailadmin_choose_page_child")),
        reverse("wagtailadmin_explore", args=[home_page().pk]),
        f"{reverse('wagtailadmin_choose_page_chosen_multiple')}?id={hidden.pk}",
        f"{reverse('wagtailadmin_choose_page_search')}?q=機密",
        f"{reverse('wagtailadmin_pages:search')}?q=機密",
        f"{reverse('wagtailadmin_tag_autocomplete')}?term=別",
        f"{reverse('change_log')}?record=機密",
        *(f"{reverse('records')}?{query}" for query in ("fonds=003", "term=09", f"level={session.pk}", "q=機密")),
        f"{reverse('review_change')}?id={hidden.pk}",
        f"{reverse('wagtail_bulk_action', args=['wagtailcore', 'page', 'delete'])}?id={hidden.pk}",
        f"{SIDEBAR}?child_of={session.pk}",
        f"{SIDEBAR}{hidden.pk}/",
    ]:
        text = local.get(url, follow=True).text
        assert not re.search(rf"別處的|\\u5225\\u8655|{hidden.identifier}", text), url
    assert cataloguer.get(reverse("wagtailadmin_tag_autocomplete"), {"term": "別"}).json() == ["別處的主題"]


@pytest.mark.parametrize("group", ["權威檔維護人員", "閱覽者"])
def test_those_who_do_not_catalogue_get_no_listing(db, group):
    case, client = make_case(live=False), signed_in(group)
    for url in (*map(reverse, ("records", "completeness", "change_log", "review_submit")), "/admin/pages/"):
        assert case.summary not in client.get(url, follow=True).text


def test_the_busiest_admin_pages_scan_no_large_table(cataloguer):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL rightly scans small tables; the benchmark covers it")
    install_indexes()
    case, session = make_case(), make_level()
    urls = ["/admin/", "/admin/pages/", f"/admin/pages/{session.pk}/", f"{SIDEBAR}?child_of={session.pk}"]
    urls += [reverse("records"), reverse("change_log"), reverse("wagtailadmin_pages:edit", args=[case.pk])]
    tree()
    with CaptureQueriesContext(connection) as queries:
        assert [cataloguer.get(url).status_code for url in urls] == [200] * len(urls)
    for sql in {query["sql"] for query in queries if query["sql"].startswith("SELECT")}:
        plan = "\n".join(row[3] for row in connection.cursor().execute(f"EXPLAIN QUERY PLAN {sql}", None))
        stops_early = " LIMIT " in sql and " WHERE " not in sql and "TEMP B-TREE FOR ORDER BY" not in plan
        assert stops_early or not GROWING.search(plan), (sql, plan)
