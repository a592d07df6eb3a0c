"""Which cases decide a page's rule."""

import datetime

import pytest
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st
from wagtail.models import PageViewRestriction

from archive import access
from archive.access.page_rules import page_rules
from archive.catalogue import identifiers, spans
from archive.catalogue.spans import OLDER, Book, read_book, read_scan_number
from archive.catalogue.tree import tree
from archive.editing.roles import group_for_fonds
from archive.models import PageSpan, Record
from tests.support.factories import make_case, make_file_item, make_fonds, make_level, make_user
from tests.support.media_samples import BOOK, attach, attach_pages, edit, picture, signed_in

pytestmark = pytest.mark.django_db
PROCEEDINGS, OLD = Book("003", BOOK, "proceedings"), Book("003", "0-09-0-04", OLDER)
LATER, EARLIER = (access.today() + datetime.timedelta(days) for days in (2, -2))


def rules(*pages, book=PROCEEDINGS):
    """None where no public case covers the page. Asked singly or together, the answers must agree."""
    together = page_rules(book, pages, tree())
    assert together == {page: page_rules(book, [page], tree())[page] for page in pages}
    return [together[page].jpg if together[page].cards else None for page in pages]


def on(first, last, rule="open", **fields):
    return make_case(first_page=first, last_page=last, jpg_restriction=rule, **fields)


def test_the_strictest_covering_rule_applies_and_neighbours_keep_theirs():
    on(2, 6)
    on(3, 5, "no_print")
    on(4, 4, "readers")
    on(6, 6, "closed", case_type="gazette")
    assert rules(1, 2, 3, 4, 5, 6, 7) == [None, "open", "no_print", "readers", "no_print", "open", None]


@pytest.mark.parametrize("rule", ["open", "no_print", "closed"])
def test_a_draft_counts_with_its_own_rule_but_opens_nothing(rule):
    on(1, 2)
    on(2, 3, rule, live=False, at="003/09/03OA/07")
    assert rules(1, 2, 3) == ["open", rule, None]


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize("fields", [{"secrecy": "confidential"}, {"opens_on": LATER}, {"closes_on": EARLIER}, {}])
def test_a_classified_embargoed_expired_or_private_case_closes_its_pages(fields, live):
    on(1, 2)
    hidden = on(2, 3, live=live, **fields)
    if not fields:
        PageViewRestriction.objects.create(page=hidden, restriction_type="login")
    assert rules(1, 2, 3) == ["open", "closed", None]


def test_a_withdrawn_case_closes_its_pages_and_a_deleted_one_does_not():
    on(1, 2)
    other = on(2, 3)
    other.unpublish()
    assert rules(2, 3) == ["closed", None]
    Record.objects.get(pk=other.pk).specific.delete()
    assert rules(2, 3) == ["open", None]
    assert PageSpan.objects.count() == 1


def test_cases_under_a_withdrawn_level_close_their_pages():
    on(1, 3)
    on(2, 2, at="003/09/03OA/07")
    on(3, 3, at="003/09/03OA/07", live=False)
    make_level("003/09/03OA/07").specific.unpublish()
    assert rules(1, 2, 3) == ["open", "closed", "closed"]


def test_an_embargo_ends_by_itself(monkeypatch):
    on(1, 1, opens_on=LATER)
    assert rules(1) == [None]
    monkeypatch.setattr(access, "today", lambda: LATER)
    assert rules(1) == ["open"]


def test_a_pending_edit_counts_only_once_it_is_published():
    case = on(1, 1, "closed")
    edit(case, jpg_restriction="open", last_page=2, publish=False)
    assert rules(1, 2) == ["closed", None]
    edit(case, jpg_restriction="open", last_page=2)
    assert rules(1, 2) == ["open", "open"]


def test_a_case_without_a_last_page_opens_one_page_but_closes_up_to_the_next_case():
    on(1, None)
    on(4, 12)
    on(5, None, "closed")
    on(6, 6, live=False)
    on(8, 9)
    assert rules(1, 2, 4, 5, 7, 8, 9) == ["open", None, "open", "closed", "closed", "closed", "open"]


def test_older_scan_numbers_follow_the_same_rules():
    make_case(supplied_scan_number="0-09-0-04-1901", supplied_last_scan_number="0-09-0-04-1903")
    make_case(supplied_scan_number="0-09-0-04-1903", supplied_last_scan_number="1904", jpg_restriction="readers")
    assert rules(1900, 1901, 1902, 1903, 1904, book=OLD) == [None, "open", "open", "readers", "readers"]


def test_a_page_is_closed_whichever_of_its_two_numbers_the_closed_case_uses():
    on(10, 12, supplied_scan_number="0-09-0-04-1901")
    on(11, 11, "closed")
    assert rules(1901, 1902, 1903, book=OLD) == ["open", "closed", "open"]
    on(1950, 1951)
    make_case(supplied_scan_number="0-09-0-04-1951", supplied_last_scan_number="1952", secrecy="secret")
    make_case(supplied_scan_number="0-09-0-04-1960")
    assert rules(1950, 1951, 1960) == ["open", "closed", None]


def test_another_fonds_cannot_claim_a_page_by_its_scan_number(client):
    on(1, 1, "closed")
    make_case(supplied_scan_number="0-09-0-04-1901", jpg_restriction="closed", volume=2)
    attach_pages(1)
    scans = attach_pages(1901, book="0-09-0-04")
    outsider = make_user()
    outsider.groups.add(group_for_fonds("審核人員", make_fonds("005a")))
    theirs = signed_in(user=outsider)
    for number, scan in ((f"{BOOK}-0001-0001", scans[1]), ("0-09-0-04-1901", scans[1901])):
        claim = make_case("005a/09/03OA", supplied_scan_number=number)
        assert theirs.get(reverse("scan_page", args=[scan.pk])).status_code == 403
        assert theirs.get(reverse("record_pdf", args=[claim.pk])).status_code == 404


def test_a_file_item_keeps_its_pages_when_renumbered(client):
    item = make_file_item(identifier="0030180162007")
    attach({"0030180162007/001.tif": picture()})
    identifiers.renumber(item, "0030180162008")
    assert "scans/" in client.get("/id/0030180162008/").text
    assert client.get("/iiif/0030180162007/manifest")["Location"] == "/iiif/0030180162008/manifest"


def test_the_viewer_lists_only_neighbours_that_the_visitor_may_view(client):
    on(2, 2, secrecy="secret")
    before, case = on(3, 3), on(4, 4)
    on(5, 5, "closed")
    on(6, 6, "no_print")
    attach_pages(*range(1, 9))
    text = client.get(f"/id/{case.identifier}/").text
    assert [page for page in range(1, 9) if f'data-page="{page}"' in text] == [3, 4, 6]
    assert f"/id/{before.identifier}/#page-3" in text


def test_a_stale_span_is_found_and_rewritten():
    case = on(1, 2)
    assert list(spans.stale_cases()) == []
    PageSpan.objects.update(last=9)
    assert list(spans.stale_cases()) == [case.pk]
    spans.rewrite([case.pk])
    assert rules(2, 3) == ["open", None]


@pytest.mark.parametrize("text", [BOOK, "003-9-030A-1", "003-09-03oa-01", "003-09-103-01"])
def test_a_book_is_read_however_it_is_spelled(text):
    assert read_book(text) == BOOK


@given(st.integers(1, 9999), st.integers(1, 99999), st.integers(1, 99999))
def test_a_generated_scan_number_reads_back(volume, first, last):
    book = f"005a-01-02EA-{volume:02d}"
    assert read_scan_number(f"{book}-{first:04d}-{last:04d}") == (book, first, last)
    assert read_scan_number(f"{book}-{first:04d}") == (book, first, None)


@given(st.text("0123456789-_~OA９ \n", max_size=30))
def test_any_scan_number_is_read_or_passed_over(text):
    number = read_scan_number(text)
    assert number is None or (number[0] in text and 0 <= number[1] <= 99_999)
