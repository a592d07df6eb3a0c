import pytest

from archive.editing.review import running
from tests.support.reviewing import signed_in


@pytest.fixture(autouse=True)
def without_pauses(monkeypatch):
    monkeypatch.setattr(running, "PAUSE_SECONDS", 0)


@pytest.fixture
def cataloguer(db):
    return signed_in("建檔人員", username="lin")


@pytest.fixture
def reviewer(db):
    return signed_in("審核人員", username="chen")


@pytest.fixture
def administrator(db):
    return signed_in("系統管理人員", username="wang")
