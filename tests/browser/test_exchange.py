from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_file_item, make_user


def test_a_researcher_copies_a_citation_and_its_link_and_downloads_ris(page, settings):
    case = make_case()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"/id/{case.identifier}/")
    panel, copied = page.locator(".citation"), []
    for index, name in enumerate(("text", "link")):
        panel.get_by_role("button", name="複製").nth(index).click()
        expect(page.locator(f"#citation-{name} + [role=status]")).to_have_text("已複製。")
        copied.append(page.evaluate("navigator.clipboard.readText()"))
    assert copied[0].startswith("臺灣省議會，〈請整修雲朵大橋案〉")
    assert copied[1] == f"{settings.SITE_URL}/id/{case.identifier}/"
    with page.expect_download() as download:
        panel.get_by_role("link", name="RIS").click()
    assert download.value.suggested_filename == f"{case.identifier}.ris"


def test_a_cataloguer_previews_a_record_and_downloads_its_level(page, live_server):
    item = make_file_item(page_count=9)
    make_file_item(summary="缺少頁數的一件。")
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)

    def follow_from(address, link):
        page.goto(address)
        page.locator("header [data-controller=w-dropdown] > button").first.click()
        follow(page.get_by_role("link", name=link))
        assert not Axe().run(page, context=".union").response["violations"]

    follow_from(f"/admin/pages/{item.pk}/edit/", "聯合目錄預覽")
    expect(page.get_by_role("article")).to_contain_text("數量：9(頁)")
    follow_from(f"/admin/pages/{item.get_parent().pk}/", "聯合目錄匯出")
    expect(page.get_by_role("row", name="缺少頁數的一件")).to_contain_text("實體描述—數量")
    with page.expect_download() as download:
        page.get_by_role("link", name="下載聯合目錄").click()
    assert download.value.suggested_filename == "003-files-dacatalog.zip"
