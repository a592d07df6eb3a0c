import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.auth import get_user_model
from django.contrib.auth.models import Group
from playwright.sync_api import expect

from archive import jobs
from archive.models import Card, Case
from tests.browser.keying import key_case, start_cases, wait_for_form
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_user
from tests.support.reviewing import act, card, edit, public_ids, signed_in


@pytest.fixture
def sign_in(page, live_server):
    def as_user(user):
        page.context.clear_cookies()
        sign_in_to_admin(page, live_server.url, user.username, PASSWORD)

    return as_user


def post(page, url, **form):
    token = next(cookie["value"] for cookie in page.context.cookies() if cookie["name"] == "csrftoken")
    return page.request.post(url, form={"csrfmiddlewaretoken": token, **form})


def test_three_cases_are_keyed_one_is_returned_and_the_public_sees_the_other_two(page, sign_in):
    cataloguer, reviewer = make_user("建檔人員"), make_user("審核人員")
    summaries = ["請整修雲朵大橋案。", "請增設雲朵圖書站案。", "請疏濬雲朵溪案。"]
    sign_in(cataloguer)
    start_cases(page)
    identifiers = [key_case(page, summary, members=["雲小明"]) for summary in summaries]
    first = Case.objects.get(identifier=identifiers[0])
    step, administrators = first.current_workflow_task_state.pk, Group.objects.get(name="系統管理人員").pk

    account = {"username": "extra", "password1": PASSWORD, "password2": PASSWORD, "groups": administrators}
    account |= {"email": "extra@example.org", "first_name": "雲", "last_name": "朵"}
    for url, form in [
        (f"/admin/pages/workflow/action/{first.pk}/approve/{step}/", {}),
        (f"/admin/bulk/wagtailcore/page/publish/?id={first.pk}", {}),
        (f"/admin/review/approve/?id={first.pk}", {}),
        ("/admin/users/new/", account),
        (f"/admin/users/edit/{cataloguer.pk}/", account | {"username": cataloguer.username}),
        ("/admin/groups/new/", {"name": "自訂"}),
        (f"/admin/groups/edit/{cataloguer.groups.get().pk}/", {"name": "改名"}),
    ]:
        refused = post(page, url, **form)
        assert refused.url.endswith("/admin/") and "權限" in refused.text(), url
    assert not Card.objects.filter(live=True).exists()
    assert (get_user_model().objects.count(), Group.objects.count(), cataloguer.groups.get().name) == (2, 5, "建檔人員")

    sign_in(reviewer)
    follow(page.get_by_role("link", name="3 待審核"))
    page.get_by_role("checkbox", name=summaries[1]).check()
    follow(page.get_by_role("button", name="退回並附意見"))
    page.get_by_label("退回意見").fill("案由少了地名。")
    follow(page.get_by_role("button", name="退回並附意見"))
    expect(page.get_by_text("已退回 1 筆")).to_be_visible()
    follow(page.get_by_role("link", name=summaries[0]))
    wait_for_form(page)
    page.get_by_role("button", name="核准並發布").click()
    page.wait_for_url("**/admin/records/?state=submitted")
    page.goto("/admin/")
    follow(page.get_by_role("link", name="全部核准"))
    page.get_by_role("button", name="核准並發布").click()
    expect(page.get_by_text("已核准 1 筆")).to_be_visible()

    sign_in(cataloguer)
    expect(page.locator("#returned-section")).to_contain_text("案由少了地名。")

    page.context.clear_cookies()
    for url in ("/003/09/03OA/05/", "/search/?q=雲朵"):
        page.goto(url)
        assert [summary in page.inner_text("main") for summary in summaries] == [True, False, True], url
    assert [page.goto(f"/id/{identifier}/").status for identifier in identifiers] == [200, 404, 200]


def test_a_reviewer_browses_to_a_session_and_watches_its_approval(page, sign_in):
    for _ in range(12):
        make_case(live=False)
    sign_in(make_user("審核人員"))
    page.get_by_role("button", name="頁面").click()
    for title in ("臺灣省議會", "第九屆"):
        item = page.locator(".c-page-explorer__item", has=page.get_by_role("heading", name=title, exact=True))
        item.locator(".c-page-explorer__item__action").last.click()
    follow(page.locator(".c-page-explorer__item__link", has_text="第三次定期大會"))

    page.get_by_role("checkbox", name="勾選本頁所有紀錄").check()
    expect(page.locator("[data-ticked-count]")).to_have_text("(12)")
    assert Axe().run(page, context="main .nice-padding").violations_count == 0
    page.get_by_role("button", name="核准並發布").click()
    page.wait_for_url("**/review/approve/**")
    page.get_by_role("button", name="核准並發布").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    jobs.run_pending()
    expect(page.get_by_text("已核准 12 筆")).to_be_visible()
    expect(page.locator(".review-badge--published")).to_have_count(12)


def test_an_edit_that_declassifies_stands_apart_and_waits_until_it_is_ticked(page, sign_in):
    cataloguer = make_user("建檔人員")
    secret, *others = make_case(summary="雲朵港防務案。", secrecy="confidential"), make_case(), make_case()
    edit(secret, cataloguer, secrecy="ordinary")
    for case in others:
        edit(case, cataloguer, notes="已核對")
    act(signed_in("建檔人員"), "submit", {})
    sign_in(make_user("審核人員"))
    follow(page.get_by_role("link", name="全部核准"))
    apart = page.get_by_role("group", name="有 1 筆會開放原本不公開的內容")
    expect(apart).to_contain_text("機密等級：機密 → 普通")
    expect(apart.get_by_role("checkbox")).not_to_be_checked()
    assert Axe().run(page, context="[data-openings]").violations_count == 0
    follow(page.get_by_role("button", name="核准並發布"))
    assert public_ids() == {case.pk for case in others} and card(secret).review == "submitted"
    follow(page.get_by_role("link", name="全部核准"))
    apart.get_by_role("checkbox", name="雲朵港防務案").check()
    follow(page.get_by_role("button", name="核准並發布"))
    assert secret.pk in public_ids()
