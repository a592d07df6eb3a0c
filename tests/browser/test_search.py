from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive.models import Segment
from codetables.models import Classification
from tests.support.browser import DESKTOP, PHONE
from tests.support.factories import make_case, make_tape


def fill_catalogue():
    classified = Classification.objects.filter(parent__isnull=False).first().pk
    for year in range(1950, 1994, 2):
        summary, name = f"請整修臺南第{year}號橋案。", f"林雲{chr(0x6735 + year - 1950)}"
        make_case(summary=summary, date_start=f"{year}-05-01", member=[name], classification_id=classified)
    make_tape(summary="台南的橋", segments=[Segment(("陳晨曦",), 0, 60), Segment(("孫晚霞",), 60, 90, topic="台南")])


def test_a_visitor_without_javascript_searches_narrows_and_opens_a_segment(browser, live_server, transactional_db):
    fill_catalogue()
    with browser.new_context(base_url=live_server.url, java_script_enabled=False) as context:
        page = context.new_page()
        page.goto("/003/")
        page.get_by_role("searchbox").fill("台南")
        page.keyboard.press("Enter")
        expect(page.locator("#result-count")).to_contain_text("23 筆")
        page.get_by_role("navigation", name="各年筆數").get_by_role("link", name="1960").click()
        expect(page.locator(".records mark")).to_have_text(["臺南"])
        page.get_by_role("list", name="已選條件").get_by_role("link", name="1960").click()
        page.get_by_role("main").get_by_role("link", name="進階檢索").click()
        page.get_by_label("質詢別").select_option("D1")
        page.get_by_role("main").get_by_role("button", name="檢索").click()
        page.locator(".records__title a").click()
        expect(page.locator(":target")).to_contain_text("孫晚霞")


def test_the_search_pages_are_accessible_and_fit_a_phone(page):
    fill_catalogue()
    for address in (
        "/search/?q=台南&fonds=003&sort=-date",
        "/search/?type=tape&q=孫晚霞",
        "/search/?from=x",
        "/search/advanced/",
        "/classes/",
    ):
        page.goto(address)
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            results = Axe().run(page)
            assert results.violations_count == 0, f"{address}\n{results.generate_report()}"
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], address
