"""Correcting, refiling and reviewing as staff do."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive import jobs
from archive.catalogue.refiling import level_at
from archive.models import Card, Case, Import
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_tape, make_user
from tests.support.media_samples import attach_pages
from tests.support.opening import pages_shown
from tests.support.reviewing import act, card, edit, signed_in, stored


@pytest.fixture
def sign_in(page, live_server):
    def as_one_of(group):
        page.context.clear_cookies()
        sign_in_to_admin(page, live_server.url, make_user(group).username, PASSWORD)

    return as_one_of


def look(page, name):
    assert Axe().run(page, context="main .nice-padding").response["violations"] == [], name


def test_a_typo_is_replaced_across_a_council_reviewed_as_one_batch_and_undone(page, sign_in):
    typed = ["請整修雲躲大橋案。", "請疏濬雲躲溪案。", "請增設雲躲圖書站案。", "浮雲躲日，請增設路燈案。"]
    for term, summary in zip(("08", "09", "09", "09"), typed, strict=True):
        make_case(f"003/{term}/03OA", summary=summary)

    def summaries():
        return list(Case.objects.order_by("pk").values_list("summary", flat=True))

    sign_in("建檔人員")
    page.goto("/admin/records/?fonds=003")
    page.get_by_label("清單全部").check()
    follow(page.get_by_role("button", name="尋找與取代"))
    page.get_by_label("尋找的文字").fill("雲躲")
    page.get_by_label("取代為").fill("雲朵")
    follow(page.get_by_role("button", name="預覽"))
    page.get_by_role("row", name="浮雲").get_by_role("checkbox").uncheck()
    look(page, "replace")
    follow(page.get_by_role("button", name="套用勾選的變更"))
    assert summaries() == typed

    sign_in("審核人員")
    page.goto(result := f"/admin/imports/{Import.objects.get().pk}/")
    follow(page.get_by_role("link", name="整批比對"))
    expect(page.locator("[data-alike]")).to_contain_text("× 3")
    look(page, "compare")
    follow(page.get_by_role("link", name="全部核准"))
    follow(page.get_by_role("button", name="核准並發布"))
    assert summaries() == [*(text.replace("雲躲", "雲朵") for text in typed[:3]), typed[3]]

    page.goto(result)
    follow(page.get_by_role("link", name="復原這次匯入"))
    follow(page.locator("#confirm-undo button"))
    jobs.run_pending()
    assert summaries() == typed and Card.objects.filter(live=True, has_pending_edit=False).count() == 4


def test_a_session_with_sittings_a_tape_and_scans_is_refiled(page, sign_in):
    case = make_case("003/09/03OA/05", first_page=1, last_page=1)
    make_case("003/09/03OA/06", first_page=2, last_page=2)
    tape = make_tape("003/09/03OA/06")
    attach_pages(1, 2)
    sign_in("審核人員")
    page.goto(f"/admin/pages/{level_at('003/09/03OA').id}/")
    follow(page.get_by_role("link", name="改歸或改碼"))
    page.fill("#id_term", "第八屆")
    page.get_by_label("一併變更識別號").check()
    follow(page.get_by_role("button", name="預覽"))
    expect(page.get_by_text("層級 3 個、紀錄 3 筆")).to_contain_text("影像 2 頁")
    look(page, "refile")
    follow(page.get_by_role("button", name="確認改歸"))
    expect(page.get_by_role("link", name="第六次會議", exact=True)).to_be_visible()

    page.context.clear_cookies()
    page.goto(f"/003/09/03OA/05/{case.identifier}/")
    assert page.url.endswith("/id/003-08-03OA-01-0-0-0-00001/")
    expect(page.get_by_role("img", name="第 1 頁").first).to_be_visible()
    assert (stored(tape).identifier, pages_shown()) == ("08-03OA06-D1-1", [1, 2])


def test_five_records_are_reviewed_by_keyboard_alone(page, sign_in):
    cataloguer = signed_in("建檔人員")
    cases = [
        make_case(summary=f"請整修雲朵第{n}號橋案。", first_page=n, last_page=n, live=n < 3, secrecy=secrecy)
        for n, secrecy in enumerate(["ordinary", "secret", "ordinary", "ordinary", "ordinary"], 1)
    ]
    attach_pages(2)
    edit(cases[0], cataloguer.user, notes="已核對")
    edit(cases[1], cataloguer.user, secrecy="ordinary", summary="請拓寬雲朵第2號橋案。")
    act(cataloguer, "submit", {})
    sign_in("審核人員")

    def press(key, then):
        with page.expect_navigation():
            page.keyboard.press(key)
        expect(page.locator("main")).to_contain_text(then)

    page.get_by_role("link", name="逐筆審核").focus()
    press("Enter", "已核對")
    press("a", "第2號")
    look(page, "desk")
    page.keyboard.press("a")  # Not without its tick.
    page.keyboard.press("o")
    press("a", "第3號")
    press("n", "第4號")
    page.keyboard.press("r")
    page.keyboard.type("a page is missing")
    press("Control+Enter", "第5號")
    press("a", "第3號")
    press("a", "已沒有待審核")
    assert [(card(case).shown, card(case).review) for case in cases] == [(True, "")] * 3 + [
        (False, "returned"),
        (True, ""),
    ]
