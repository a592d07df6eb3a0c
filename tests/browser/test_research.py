"""Typing suggestions, similar records, the citation, trends and 綴詞, as a visitor meets them."""

from axe_playwright_python.sync_playwright import Axe
from django.core.management import call_command
from playwright.sync_api import expect

from archive.models import Segment
from tests.support.browser import DESKTOP, PHONE, follow, sign_in_to_admin
from tests.support.crawling import write_scan
from tests.support.factories import PASSWORD, make_case, make_tape, make_user

BRIDGE = "建請整修晨曦區彩虹大橋橋面，以維行車安全案。"


def fill_catalogue():
    for year in range(1980, 1992):
        for summary in [BRIDGE] * (year % 3) + ["請改善排水計畫案。"] * (year % 2) + ["請改善大橋排水計劃案。"]:
            make_case(summary=summary, date_start=f"{year}-05-01", member=["林雲朵"], cosigner=["陳雲朵"])
    return make_case(summary=BRIDGE, first_page=1, last_page=2)


def check(page, name):
    for size in (DESKTOP, PHONE):
        page.set_viewport_size(size)
        results = Axe().run(page)
        assert results.violations_count == 0, f"{name}\n{results.generate_report()}"
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], name


def test_the_search_box_suggests_to_a_keyboard_and_waits_for_an_input_method(page):
    fill_catalogue()
    page.goto("/")
    box, asked = page.get_by_role("combobox", name="關鍵字").first, []
    page.on("request", lambda request: "suggestions" in request.url and asked.append(request.url))
    box.focus()
    page.keyboard.insert_text("排水 ")
    input_method = page.context.new_cdp_session(page)
    input_method.send("Input.imeSetComposition", {"text": "ㄩㄣˊ", "selectionStart": 3, "selectionEnd": 3})
    page.wait_for_timeout(400)
    assert asked == []
    input_method.send("Input.insertText", {"text": "雲朵"})
    expect(page.get_by_role("option")).to_have_text(["林雲朵 人物 30", "陳雲朵 人物 30"])
    expect(page.get_by_role("status").filter(has_text="2 項建議")).to_be_attached()
    check(page, "suggest")
    page.keyboard.press("ArrowDown")
    expect(box).to_have_attribute(
        "aria-activedescendant", page.get_by_role("option", selected=True).get_attribute("id")
    )
    page.keyboard.press("Enter")
    expect(page.locator("#result-count")).to_contain_text("18 筆")
    expect(page.locator(".chips")).to_contain_text("林雲朵")


def test_the_research_pages_are_accessible_and_follow_what_is_on_view(page, tmp_path):
    case = fill_catalogue()
    for number in (1, 2):
        write_scan(tmp_path / f"{case.book}-000{number}.tif", 100 * number)
    call_command("attach_media", tmp_path, verbosity=0)
    for name, address in {
        "search": "/search/?q=排水計化&from=1981",
        "trends": "/trends/?word=大橋&word=排水&word=計畫&measure=share&fonds=003",
        "affixes": "/search/affixes/?q=大橋",
        "similar": f"/similar/{case.identifier}/",
    }.items():
        page.goto(address)
        check(page, name)
    page.goto("/search/?q=大橋")
    expect(page.locator(".years__count").first).to_be_visible()
    page.set_viewport_size(DESKTOP)
    follow(page.locator("#facet-available a"))
    follow(page.locator(".records__title a"))
    expect(page.locator("#citation-text")).to_contain_text("，頁1-2，")
    page.locator("[data-own][data-page='2']").click()
    expect(page.locator("#citation-text")).to_contain_text("，頁2，")
    assert f">{page.inner_text('#citation-text')}</p>" in page.request.get(f"/id/{case.identifier}/?cite=page-2").text()
    page.get_by_role("heading", name="相似紀錄").scroll_into_view_if_needed()
    expect(page.locator("#similar-records li")).to_have_count(6)
    check(page, "record")


def test_without_javascript_a_visitor_cites_a_segment_and_lists_similar_records(browser, live_server, transactional_db):
    make_case(summary=BRIDGE)
    tape = make_tape(summary=BRIDGE, segments=[Segment(("林雲朵",), 0, 60), Segment(("陳晨曦",), 60, 90)])
    with browser.new_context(base_url=live_server.url, java_script_enabled=False, locale="zh-TW") as context:
        page = context.new_page()
        page.goto(f"/id/{tape.identifier}/")
        page.get_by_label("引用範圍").select_option("segment-2")
        page.get_by_role("button", name="引用此範圍").click()
        expect(page.locator("#citation-text")).to_contain_text("00:01:00-00:01:30")
        page.get_by_role("link", name="列出與本筆相似的紀錄").click()
        expect(page.locator(".records__title")).to_have_text([BRIDGE])


def test_a_cataloguer_finds_a_related_record_by_its_words(page, live_server):
    record, twin = make_case(summary=BRIDGE), make_case(summary=f"再{BRIDGE}", case_type="gazette")
    make_user("審核人員", "chen")
    sign_in_to_admin(page, live_server.url, "chen", PASSWORD)
    page.goto(f"/admin/records/{record.pk}/relate/?q=大橋")
    follow(page.get_by_role("button", name="建立關聯").first)
    expect(page.locator(".messages")).to_contain_text(twin.identifier)
    page.goto(f"/admin/pages/{twin.pk}/edit/")
    box = page.locator("[data-relations] input").first
    box.evaluate("box => box.closest('details')?.setAttribute('open', '')")
    box.fill("彩虹 -再")
    page.locator("[data-relations]").get_by_role("option").click()
    expect(box).to_have_value(record.identifier)
