from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import RequestFactory

from archive.editing.signin.throttle import client_address
from tests.support.factories import PASSWORD, make_user

pytestmark = pytest.mark.django_db


def attempt(client, address="/login/", name="reader", password=PASSWORD, **extra):
    return client.post(address, {"username": name, "password": password}, **extra)


def is_signed_in(client):
    return "_auth_user_id" in client.session


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/003/?q=1", "/003/?q=1"), ("https://example.org/", "/"), ("//example.org", "/"), ("word", "/"), ("/a\nb", "/")],
)
def test_a_reader_signs_in_and_goes_on_only_within_the_site(client, wanted, reached):
    make_user("閱覽者", "reader")
    assert client.post("/login/", {"username": "reader", "password": PASSWORD, "next": wanted}).url == reached
    assert client.get("/admin/").status_code == 302
    assert client.get("/logout/").status_code == 405 and is_signed_in(client)
    assert client.post("/logout/").url == "/" and not is_signed_in(client)


@pytest.mark.parametrize("failed_at", ["/login/", "/admin/login/"])
def test_repeated_failures_lock_both_doors_for_a_while(client, failed_at):
    make_user("建檔人員", "reader"), make_user("建檔人員", "colleague")
    statuses = [attempt(client, failed_at, " reader" * (n % 2) or "reader", "wrong").status_code for n in range(5)]
    assert statuses == [200, 200, 200, 200, 429]
    for door in ("/login/", "/admin/login/"):
        locked = attempt(client, door)
        assert (locked.status_code, locked["Retry-After"]) == (429, "900")
        assert "15 分鐘" in locked.content.decode() and not is_signed_in(client)
    assert attempt(client, name="colleague").status_code == 302

    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert attempt(client).status_code == 302


def test_behind_a_proxy_each_visitor_is_counted_by_the_address_that_the_proxy_saw(client, settings):
    settings.TRUSTED_PROXIES = 1
    make_user("閱覽者", "reader")
    for n in range(5):
        attempt(client, password="wrong", headers={"X-Forwarded-For": f"198.51.100.{n}, 203.0.113.7"})
    assert attempt(client, headers={"X-Forwarded-For": "203.0.113.7"}).status_code == 429
    assert attempt(client, headers={"X-Forwarded-For": "203.0.113.8"}).status_code == 302


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "203.0.113.7", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "203.0.113.7:5120", "203.0.113.7"),
        (1, "[2001:db8::5]:443", "2001:db8::"),
        (1, "::ffff:203.0.113.7", "203.0.113.7"),
        (2, "198.51.100.1, 203.0.113.7, 192.0.2.1", "203.0.113.7"),
    ],
)
def test_the_address_of_a_visitor(settings, proxies, forwarded, address):
    settings.TRUSTED_PROXIES = proxies
    assert client_address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == address


@pytest.mark.parametrize(
    ("password", "taken"), [("short", False), ("1234567890123", False), ("雲朵上的 long phrase", True)]
)
def test_a_reader_changes_their_password_to_a_sound_one(client, password, taken):
    user = make_user("閱覽者")
    client.force_login(user)
    client.post("/login/password/", {"old_password": PASSWORD, "new_password1": password, "new_password2": password})
    user.refresh_from_db()
    assert user.check_password(password) is taken
