from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive import jobs
from archive.models import Case
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_user
from tests.support.importing import CASE, stock
from tests.support.workbooks import table_of, xlsx_bytes


def test_a_cataloguer_uploads_checks_confirms_and_undoes_an_import(page, live_server, tmp_path):
    def finish_job(next_page):
        page.wait_for_url("**/admin/jobs/*/")
        jobs.run_pending()
        page.wait_for_url(next_page)

    def violations():
        return [violation["id"] for violation in Axe().run(page, ".office").response["violations"]]

    rows = [CASE | {"案號": "", "版本": "原件"}, CASE | {"案號": "", "案由": "請增設路燈案。", "版本": "原健"}]
    (path := tmp_path / "第九屆.xlsx").write_bytes(xlsx_bytes(table_of(rows)))
    before = stock()
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    follow(page.get_by_role("link", name="匯入", exact=True))
    page.set_input_files("[name=uploads]", path)
    assert violations() == []
    follow(page.get_by_role("button", name="上傳並檢查"))

    expect(page.locator("#problems tbody tr").first).to_contain_text("原件")
    expect(page.get_by_role("button", name="確認匯入")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("link", name="下載已標示問題的檔案").click()
    assert download.value.suggested_filename == "第九屆-問題標示.xlsx"
    page.get_by_label("略過有誤的列").check()
    follow(page.get_by_role("button", name="以這些選項重新檢查"))
    expect(page.locator("[data-count=created]")).to_have_text("1")
    assert violations() == [] and stock() == before

    confirm = page.get_by_role("button", name="確認匯入")
    page.get_by_label("新增代碼").check()
    expect(confirm).to_be_disabled()
    page.get_by_label("新增代碼").uncheck()
    confirm.dblclick()
    finish_job("**/admin/imports/*/")
    expect(page.get_by_role("link", name="整批送審")).to_be_visible()
    assert list(Case.objects.values_list("summary", "live")) == [(CASE["案由"], False)]
    assert violations() == []

    follow(page.get_by_role("link", name="復原這次匯入"))
    page.get_by_role("button", name="是，復原").click()
    finish_job("**/admin/imports/*/")
    expect(page.get_by_text("已復原：移除 1 筆")).to_be_visible()
    assert stock() == before
