from playwright.sync_api import expect

from archive.ingest.importer import Options, Source, import_files
from tests.support.browser import follow
from tests.support.factories import make_case


def test_a_visitor_walks_from_the_home_page_to_a_real_case(page, shared):
    book = shared / "data" / "records" / "tainan" / "900t-04-02OA.xlsx"
    import_files([Source(book.name, book)], Options(publish=True, add_codes=True))

    page.goto("/")
    for level in ("臺南市議會", "第四屆", "第二次定期大會"):
        page.get_by_role("main").get_by_role("link", name=level).first.click()
        expect(page.get_by_role("heading", level=1)).to_have_text(level)
    follow(page.get_by_role("link", name="下一頁"))
    expect(page.get_by_text("第 51–100 筆")).to_be_visible()
    page.get_by_label("前往頁次").fill("1")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="高風險工廠進行聯合稽查").click()

    expect(page).to_have_url("/id/900t-04-02OA-00-050300-00001/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("高風險工廠")
    expect(page.get_by_role("link", name="周嘉韋").first).to_be_visible()
    page.get_by_role("link", name="下一筆").click()
    expect(page).to_have_url("/id/900t-04-02OA-00-050303-00002/")
    page.get_by_role("link", name="English").click()
    expect(page.get_by_text("Permanent link").first).to_be_visible()


def press_with_alt(page, letter):
    """Playwright leaves out the character when Alt is down, and that is what an access key answers to."""
    event = {"type": "keyDown", "modifiers": 1, "key": letter, "text": letter, "unmodifiedText": letter}
    page.context.new_cdp_session(page).send("Input.dispatchKeyEvent", event)


def test_the_keyboard_reaches_the_three_blocks_and_print_drops_the_menus(page):
    page.goto(f"/id/{make_case().identifier}/")

    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="跳到主要內容")).to_be_in_viewport()
    page.keyboard.press("Enter")
    expect(page.locator("#content")).to_be_focused()
    for key, block in (("z", "footer"), ("u", "header"), ("c", "main")):
        press_with_alt(page, key)
        expect(page.locator(f"body > {block} .landmark")).to_be_focused()

    page.emulate_media(media="print")
    expect(page.locator(".site-nav")).to_be_hidden()
    expect(page.locator("[rel=bookmark]")).to_be_visible()
