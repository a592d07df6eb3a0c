"""A reader's request from start to end, and a cataloguer's sign-in."""

import datetime
import time
from base64 import b32decode

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django_otp.oath import totp
from playwright.sync_api import expect

from archive import access
from archive.editing.signin import sessions
from archive.models import GrantedView, SignInPolicy
from tests.browser.test_accessibility import NARROW, OVERFLOW
from tests.support.browser import DESKTOP, follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_fonds, make_user
from tests.support.media_samples import attach_pages
from tests.support.reviewing import stored


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


def check(page):
    """A public page, on a phone and at a desk."""
    page.set_viewport_size(NARROW)
    assert page.evaluate(OVERFLOW) <= 0
    page.set_viewport_size(DESKTOP)
    assert [violation["id"] for violation in Axe().run(page).response["violations"]] == []


def press(page, name):
    follow(page.get_by_role("button", name=name, exact=True))


def test_a_visitor_is_granted_one_closed_record_until_a_day(page, live_server, monkeypatch):
    wanted, other = (make_case(first_page=n, last_page=n, jpg_restriction="closed") for n in (1, 2))
    attach_pages(1, 2, size=(900, 1260))
    fonds = stored(make_fonds())
    fonds.contact, fonds.terms_of_use = "電話 000-0000", "限學術研究使用。"
    fonds.save_revision().publish()
    reviewer, last_day = make_user("審核人員"), access.today() + datetime.timedelta(7)

    page.goto(f"/id/{wanted.identifier}/")
    expect(page.locator(".notice")).to_contain_text("000-0000")
    follow(page.get_by_role("link", name="申請閱覽"))
    check(page)
    typed = {"reason": "撰寫論文", "name": "雲小研", "email": "yan@example.org"}
    for name, value in (typed | dict.fromkeys(("password1", "password2"), PASSWORD)).items():
        page.fill(f"main [name={name}]", value)
    press(page, "送出申請")
    account = page.inner_text("#account-name")
    page.goto(f"/feedback/{wanted.pk}/")
    check(page)
    page.fill("[name=message]", "案由有錯字。")
    press(page, "送出回報")
    press(page, "登出")

    sign_in_to_admin(page, live_server.url, reviewer.username, PASSWORD)
    follow(page.get_by_role("link", name="閱覽申請：1"))
    follow(page.get_by_role("link", name=account))
    page.locator(".opening", has_text="不開放 → 限印").get_by_role("checkbox").check()
    page.fill("[name=until]", last_day.isoformat())
    press(page, "核准勾選的項目")

    page.context.clear_cookies()
    page.goto("/account/")
    page.fill("[name=username]", account)
    page.fill("[name=password]", PASSWORD)
    press(page, "登入")
    check(page)
    follow(page.get_by_role("link", name=wanted.title).first)
    picture = page.locator(".viewer__page")
    expect(picture).to_have_js_property("naturalWidth", 900)
    address = picture.get_attribute("src")
    assert set(GrantedView.objects.values_list("reader__username", "record")) == {(account, wanted.pk)}
    page.goto(f"/id/{other.identifier}/")
    expect(page.get_by_role("link", name="申請閱覽")).to_be_visible()
    expect(picture).to_have_count(0)

    monkeypatch.setattr(access, "today", lambda: last_day + datetime.timedelta(1))
    page.goto(f"/id/{wanted.identifier}/")
    expect(page.get_by_role("link", name="申請閱覽")).to_be_visible()
    assert picture.count() == 0 and page.request.get(address).status == 403


def test_a_cataloguer_sets_up_an_app_and_loses_no_form_to_the_idle_limit(page):
    case, user = make_case(live=False), make_user("建檔人員")
    SignInPolicy.objects.create(staff_need_second_factor=True)

    def give_password(tab):
        tab.fill("[name=username]", user.username)
        tab.fill("[name=password]", PASSWORD)
        follow(tab.locator("button[type=submit]"))
        check(tab)

    page.goto(f"/admin/pages/{case.pk}/edit/")
    give_password(page)
    page.fill("[name=password]", PASSWORD)
    page.fill("[name=code]", f"{totp(b32decode(page.inner_text('.authenticator-key').replace(' ', ''))):06d}")
    press(page, "啟用")
    check(page)
    recovery_code = page.locator(".recovery-codes code").first.inner_text()
    follow(page.get_by_role("link", name="我已妥善保存"))
    page.wait_for_load_state("networkidle")

    session = SessionStore(Session.objects.get().pk)
    session[sessions.ACTIVE_AT] = time.time() - 2 * 3600
    session.save()
    page.fill("[name=summary]", "午休前寫到一半的案由。")
    expect(page.locator(".w-autosave-indicator__state--paused")).to_be_visible()
    follow(page.locator("button.action-save"))
    check(page)
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="在新分頁登入").click()
    give_password(opened.value)
    opened.value.fill("[name=code]", recovery_code)
    press(opened.value, "登入")
    assert stored(case).summary == case.summary
    press(page, "回到本頁送出表單")
    assert stored(case).summary == "午休前寫到一半的案由。"
