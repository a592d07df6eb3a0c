"""Nothing typed is lost, and Enter goes everywhere that it must."""

import pytest
from playwright.sync_api import expect

from archive.models import Case
from authority.models import Entry, TermServed
from tests.browser.keying import focused, start, wait_for_form
from tests.support.browser import sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_user


@pytest.fixture
def cataloguer(page, live_server):
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    return page


def warns_on_leaving(page):
    return page.evaluate("!window.dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_a_character_typed_at_once_is_warned_of_until_it_is_saved(cataloguer):
    page, case = cataloguer, make_case(live=False)
    page.goto(f"/admin/pages/{case.pk}/edit/")
    assert not warns_on_leaving(page)
    with page.expect_response(lambda response: response.request.method == "POST" and response.url.endswith("/edit/")):
        page.press("#id_summary", "x")
        assert warns_on_leaving(page)
    page.wait_for_function("window.dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    assert "x" in Case.objects.get().get_latest_revision_as_object().summary


def test_a_drop_down_alone_saves_nothing_and_enter_reaches_each_marked_field(cataloguer):
    page, posts = cataloguer, []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    start(page, "proceedings")
    page.select_option("#id_class_0", label="5 提案")
    page.wait_for_timeout(3500)
    assert not [url for url in posts if "/add/" in url and "check" not in url] and warns_on_leaving(page)

    page.fill("#id_full_text", "全文")
    for kind, needed in (("proceedings", {"class_1", "acquired_on"}), ("tape", {"segments", "video_format"})):
        if kind == "tape":
            page.on("dialog", lambda dialog: dialog.accept())
            start(page, kind)
        slots = "all => all.map(m => m.closest('[data-slot]') ?? m.closest('section').querySelector('[data-slot]'))"
        marked = set(page.locator("[data-entry] .w-required-mark").evaluate_all(f"{slots}.map(s => s.dataset.slot)"))
        reached = set()
        page.focus("#id_term")
        while slot := page.evaluate("document.activeElement.closest('[data-slot]')?.dataset.slot"):
            reached.add(slot)
            before = focused(page)
            page.keyboard.press("Enter")
            assert not before or focused(page) != before
        assert needed <= marked <= reached


def test_tick_all_and_the_names_of_a_sitting(cataloguer):
    page = cataloguer
    make_case("003/09/03OA/05", chair=["雲大同"], attendee=["林霧"])
    TermServed.objects.create(
        entry=Entry.objects.create(name="雲小華", council="001"), fonds_code="003", term_code="09"
    )
    start(page, "proceedings")
    wait_for_form(page)
    chips = page.locator("[data-slot=chair] .entry-chip, [data-slot=attendee] .entry-chip")
    expect(chips).to_have_count(2)
    page.fill("#id_sitting", "6")
    expect(chips).to_have_count(0)
    page.press("#id_attendee", "Alt+l")
    expect(page.locator("dialog[open] label")).to_have_count(3)
    page.keyboard.press("Alt+a")
    expect(chips).to_have_count(3)
