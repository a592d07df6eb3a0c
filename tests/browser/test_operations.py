from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from archive.models import Job
from home.operations import chores, processes
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_user


def test_an_administrator_follows_the_warning_retries_a_job_and_downloads_the_statistics(page, live_server):
    user = make_user("系統管理人員")
    make_case(user=user)
    processes.report_alive()
    chores.run_due()
    Job.objects.create(
        label="匯出雲朵市議會", user=user, state="failed", message="磁碟已滿", finished_at=timezone.now()
    )
    page.goto("/search/?q=飛碟")
    sign_in_to_admin(page, live_server.url, user.username, PASSWORD)
    follow(page.get_by_role("link", name="系統需要處理"))
    assert Axe().run(page, ".health").violations_count == 0
    follow(page.get_by_role("button", name="重新執行"))
    assert Job.objects.get().state == "waiting"

    page.goto("/admin/reports/statistics/")
    expect(page.get_by_role("rowheader", name="飛碟")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="XLSX").click()
    assert download.value.suggested_filename.endswith(".xlsx")
