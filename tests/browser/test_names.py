from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive.models import Segment
from tests.support.browser import DESKTOP, PHONE, follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_tape, make_user
from tests.support.names import entry, linked, links


def test_a_maintainer_merges_a_suggestion_sees_the_public_page_change_and_unmerges(page, live_server):
    for _ in range(4):
        make_case(member=["周秋霽"])
    slip = make_case(member=["周秋齊"], summary="請疏濬細雨溪案。")
    keep, other = (f"{live_server.url}/names/{entry(name).pk}/" for name in ("周秋霽", "周秋齊"))
    before, visitor = links(), page.context.browser.new_page()
    visitor.goto(keep)
    expect(visitor.locator(".records > li")).to_have_count(4)

    sign_in_to_admin(page, live_server.url, make_user("權威檔維護人員").username, PASSWORD)
    page.get_by_role("main").get_by_role("link", name="疑似重複").click()
    expect(page.locator(".names-pair")).to_contain_text("形近且音近")
    expect(page.locator(".names-pair mark")).to_have_text(["霽", "齊"])
    follow(page.get_by_role("link", name="預覽合併"))
    expect(page.get_by_role("radio", name="周秋霽")).to_be_checked()
    expect(page.locator(".names-effects")).to_contain_text("5 筆紀錄")
    page.get_by_label("合併理由").fill("誤植")
    page.get_by_role("button", name="合併", exact=True).click()
    expect(page.locator(".names-empty")).to_be_visible()

    visitor.goto(other)
    assert visitor.url == keep
    expect(visitor.locator(".records > li")).to_have_count(5)
    expect(visitor.get_by_role("complementary", name="基本資料")).to_contain_text("周秋齊")

    follow(page.get_by_role("link", name="查看款目"))
    page.get_by_role("row", name="誤植").get_by_role("button", name="取消合併").click()
    expect(page.locator(".messages")).to_contain_text("已取消")
    visitor.goto(other)
    expect(visitor.locator(".records__title")).to_have_text([slip.summary])
    assert visitor.url == other and links() == before
    visitor.close()

    follow(page.get_by_role("link", name="將紀錄移到另一筆款目"))
    page.get_by_role("checkbox", name="細雨溪").check()
    page.locator("#id_entry-chooser .unchosen button").click()
    page.locator(".modal").get_by_role("link", name="周秋霽").click()
    expect(page.locator("#id_entry-chooser")).to_contain_text("周秋霽")
    page.get_by_role("button", name="移動紀錄").click()
    expect(page.locator(".messages")).to_contain_text("已移動 1 筆")
    assert linked(slip) == [entry("周秋霽").pk]


def test_the_public_pages_are_accessible_at_both_widths(page):
    make_case(member=["周秋霽", "林望晴"], date_start="1991-00-00", tags=["水利"])
    make_tape(segments=[Segment(("周秋霽",), 0, 60, topic="灌溉"), Segment(("周秋霽",), 60, 90)])
    for size in (DESKTOP, PHONE):
        page.set_viewport_size(size)
        for address in ("/names/?term=003-09", f"/names/{entry('周秋霽').pk}/"):
            page.goto(address)
            results = Axe().run(page)
            assert results.violations_count == 0, results.generate_report()
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
