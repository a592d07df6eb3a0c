from playwright.sync_api import expect

from archive.models import Case
from authority.models import Entry
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_user


def test_a_cataloguer_goes_from_the_report_to_the_form_and_mends_a_date(page, live_server):
    make_case(date_start="1919-04-09")
    Entry.objects.create(name="許望晴郭雲川黃遠山")
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    page.goto(f"{live_server.url}/admin/reports/doubtful/")
    expect(page.get_by_role("link", name="許望晴郭雲川黃遠山")).to_be_visible()
    follow(page.get_by_role("link", name="請整修雲朵大橋案。"))

    beside_date = page.locator("[data-slot=date_start] [data-echo]")
    expect(beside_date).to_contain_text("尚未成立")
    members = page.locator("[data-slot=member] input[type=text]")
    members.press_sequentially("王大同（雲朵黨，東區）、中華民國98年7月、")
    expect(page.locator("[data-slot=member] [data-echo]")).to_contain_text("「中華民國98年7月」不是單一人名")
    expect(page.locator("[name=member]")).to_have_value("王大同（雲朵黨，東區），中華民國98年7月")
    page.fill("[name=date_start]", "80/4/9")
    expect(beside_date).to_have_text("1991-04-09（民國80年4月9日）")
    page.get_by_role("button", name="儲存草稿").click()
    expect(page.locator(".messages .success")).to_be_visible()
    assert Case.objects.get().get_latest_revision_as_object().date_start == "1991-04-09"
