import pytest
from django.contrib.auth.models import AnonymousUser
from django.http import HttpResponse

from archive.access import throttle

view = throttle.throttled("test", 3, 60)(lambda request: HttpResponse())


@pytest.fixture
def ask(rf, throttling):
    def asking(address="192.0.2.1", user=None):
        request = rf.get("/", REMOTE_ADDR=address)
        request.user = user or AnonymousUser()
        return view(request)

    return asking


def test_an_address_waits_as_long_as_it_is_told_and_others_do_not(ask, monkeypatch):
    monkeypatch.setattr(throttle.time, "monotonic", lambda: 1000)
    assert [ask().status_code for _ in range(5)] == [200, 200, 200, 429, 429]
    assert ask()["Retry-After"] == "20"
    assert ask("192.0.2.2").status_code == 200
    monkeypatch.setattr(throttle.time, "monotonic", lambda: 1020)
    assert [ask().status_code for _ in range(2)] == [200, 429]


def test_staff_are_not_throttled(ask, admin_user):
    assert {ask(user=admin_user).status_code for _ in range(5)} == {200}


def test_memory_is_bounded_and_the_busiest_address_is_remembered(ask, monkeypatch):
    monkeypatch.setattr(throttle, "MOST_BUCKETS", 10)
    for number in range(50):
        ask(f"198.51.100.{number}")
        last = ask()
    assert last.status_code == 429 and len(throttle._full_at) == 10
