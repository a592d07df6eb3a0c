"""Two-factor sign-in, the idle limit and lock-outs."""

import re
import time
from base64 import b32decode

import lxml.html
import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from archive import jobs
from archive.editing.signin import second_factor, sessions
from archive.models import Job, SignInPolicy
from codetables.models import Scheme
from tests.support.factories import PASSWORD, make_case, make_user

pytestmark = pytest.mark.django_db
DOORS = ["/login/", "/admin/login/", "/_util/login/"]


def give_password(client, door="/login/", name="clerk", password=PASSWORD):
    client.get(door)
    token = client.cookies["csrftoken"].value
    return client.post(door, {"username": name, "password": password, "next": "/admin/", "csrfmiddlewaretoken": token})


def is_staff(client, draft):
    answers = {client.get(address).status_code == 200 for address in ("/admin/", f"/id/{draft.identifier}/")}
    assert len(answers) == 1
    return answers.pop()


def age(client, key, minutes):
    session = client.session
    session[key] -= minutes * 60
    session.save()


def code_of(key, ahead=0):
    return f"{totp(key, drift=ahead):06d}"


def enrol(client, password=PASSWORD):
    shown = lxml.html.fromstring(client.get("/login/two-factor/").text).find_class("authenticator-key")[0].text
    key = b32decode(shown.replace(" ", ""))
    answer = client.post("/login/two-factor/", {"password": password, "code": code_of(key)})
    return key, re.findall(r"<li><code>(\w+)</code>", answer.text)


@pytest.fixture
def clerk():
    return make_user("建檔人員", "clerk", email="clerk@example.org")


@pytest.fixture
def draft():
    return make_case(live=False)


@pytest.fixture
def app(clerk):
    return TOTPDevice.objects.create(user=clerk)


@pytest.mark.parametrize("door", DOORS)
def test_no_door_admits_a_password_alone_and_a_code_works_once(client, app, draft, door):
    step = give_password(client, door).url
    assert step == "/login/code/?next=%2Fadmin%2F" and not is_staff(client, draft)
    assert client.get("/login/two-factor/").url.startswith("/login/code/")
    code = code_of(app.bin_key)
    assert client.post(step, {"code": f"{code[:3]} {code[3:]}"}).url == "/admin/" and is_staff(client, draft)
    give_password(other := Client(), door)
    assert other.post(step, {"code": code}).status_code == 200 and not is_staff(other, draft)


def test_a_reader_who_has_not_passed_is_no_reader(client):
    case = make_case(jpg_restriction="readers", full_text="雲端紀要")
    app = TOTPDevice.objects.create(user=make_user("閱覽者", "reader"))
    step = give_password(client, name="reader").url
    assert "雲端紀要" not in client.get(f"/id/{case.identifier}/").text
    client.post(step, {"code": code_of(app.bin_key)})
    assert "雲端紀要" in client.get(f"/id/{case.identifier}/").text


def test_wrong_codes_hold_off_even_the_right_one_and_a_new_sign_in_does_not_help(client, app, draft, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    client.post(give_password(client).url, {"code": code_of(app.bin_key, 50)})
    client.post(give_password(client).url, {"code": code_of(app.bin_key)})
    assert not is_staff(client, draft)


def test_the_code_must_follow_the_password_soon(client, app):
    step = give_password(client).url
    age(client, sessions.PASSWORD_AT, 16)
    assert client.post(step, {"code": code_of(app.bin_key)}).url == "/login/?next=/admin/"


def test_setting_it_up_ends_other_sessions_and_gives_codes_that_work_once(client, clerk, draft):
    assert give_password(client).url == give_password(other := Client()).url == "/admin/"
    assert enrol(client, "wrong")[1] == []
    assert client.post("/login/two-factor/", {"password": PASSWORD, "code": "abc"}).status_code == 200
    assert not TOTPDevice.objects.exists()
    key, codes = enrol(client)
    assert len(codes) == 10 and is_staff(client, draft) and not is_staff(other, draft)
    for admitted in (True, False):
        other.post(give_password(other).url, {"code": codes[0].upper()})
        assert is_staff(other, draft) is admitted
    client.post("/login/two-factor/", {"code": code_of(key, 1), "remove": ""})
    assert is_staff(client, draft) and give_password(other).url == "/admin/"


def test_an_administrator_requires_it_of_staff_at_once_and_resets_it(client, clerk, draft, administrator, reviewer):
    give_password(client)
    make_user("閱覽者", "reader")
    reviewer.post("/admin/two-factor/", {"save": "", "required": "on"})
    assert not SignInPolicy.objects.exists()
    administrator.post("/admin/two-factor/", {"save": "", "required": "on"})
    assert not is_staff(client, draft) and give_password(Client(), name="reader").url == "/admin/"
    assert client.get(give_password(client).url).url.startswith("/login/two-factor/")
    enrol(client), enrol(administrator)
    assert is_staff(client, draft) and "clerk" in administrator.get("/admin/two-factor/").text
    administrator.post("/admin/two-factor/", {"reset": clerk.pk})
    assert not is_staff(client, draft) and second_factor.recovery_codes_left(clerk) == 0
    assert is_staff(administrator, draft)
    call_command("reset_second_factor", "wang")
    assert not is_staff(administrator, draft)
    with pytest.raises(CommandError, match="nobody"):
        call_command("reset_second_factor", "nobody")


def test_a_mailed_reset_tells_nothing_and_does_not_pass_the_second_factor(client, app, draft, settings, mailoutbox):
    settings.WAGTAIL_PASSWORD_RESET_ENABLED = True
    answers = [client.post("/admin/password_reset/", {"email": f"{name}@example.org"}) for name in ("clerk", "nobody")]
    assert answers[0].url == answers[1].url and not mailoutbox and Job.objects.count() == 2
    jobs.run_pending()
    (mail,) = mailoutbox
    form = client.get(re.search(r"/admin/password_reset/\S+", mail.body)[0]).url
    done = client.post(form, dict.fromkeys(("new_password1", "new_password2"), "another long phrase"), follow=True)
    assert 'href="/login/"' in done.text
    assert give_password(client, password="another long phrase").url.startswith("/login/code/")
    assert not is_staff(client, draft) and not any(Job.objects.values_list("arguments", flat=True))


def test_only_staff_lapse_and_background_requests_are_no_activity(client, clerk, draft):
    give_password(client)
    age(client, sessions.ACTIVE_AT, 40)
    assert is_staff(client, draft) and time.time() - client.session[sessions.ACTIVE_AT] < 600
    age(client, sessions.ACTIVE_AT, 40)
    assert client.post(f"/admin/editing-sessions/ping/wagtailcore/page/{draft.pk}/0/").status_code == 200
    assert client.get(f"/admin/jobs/{Job.objects.create(user=clerk).pk}/?poll").status_code == 200
    age(client, sessions.ACTIVE_AT, 40)
    assert not is_staff(client, draft)
    make_user("閱覽者", "reader")
    give_password(client, name="reader")
    age(client, sessions.ACTIVE_AT, 600)
    assert client.get("/login/password/").status_code == 200


def test_a_form_sent_after_the_idle_limit_is_kept_until_its_sender_signs_in_again(clerk):
    client, address = Client(enforce_csrf_checks=True), "/admin/snippets/codetables/scheme/add/"
    give_password(client)
    typed = {"name": '雲朵 "<分類>" 表', "kind": "case", "csrfmiddlewaretoken": client.cookies["csrftoken"].value}
    age(client, sessions.ACTIVE_AT, 61)
    assert "雲朵" not in client.post(address, {"name": "雲朵"}).text
    kept = dict(lxml.html.fromstring(client.post(address, typed).text).xpath("//main//form")[0].form_values())
    assert kept == typed and not Scheme.objects.filter(name=typed["name"]).exists()
    give_password(client, "/admin/login/")
    client.post(address, kept)
    assert Scheme.objects.filter(name=typed["name"]).exists()
    make_user("建檔人員", "colleague")
    give_password(client, name="colleague")
    assert client.post(address, kept).status_code == 403


def test_the_user_list_shows_a_lock_which_a_new_password_lifts(client, clerk, administrator):
    def row():
        return lxml.html.fromstring(administrator.get("/admin/users/").text).xpath("//tr[contains(., 'clerk')]")[0]

    for _attempt in range(5):
        give_password(client, password="wrong")
    assert "建檔人員" in row().text_content() and "鎖定中" in row().text_content()
    form = {"username": "clerk", "email": clerk.email, "first_name": "雲小明", "is_active": "on"}
    administrator.post(f"/admin/users/edit/{clerk.pk}/", form)
    assert give_password(client).status_code == 429
    administrator.post(f"/admin/users/edit/{clerk.pk}/", form | {"password1": PASSWORD, "password2": PASSWORD})
    assert "鎖定中" not in row().text_content() and give_password(client).status_code == 302
