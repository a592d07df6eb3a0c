import datetime

import pytest
from django.utils import timezone


@pytest.fixture
def wait(monkeypatch):
    """Moves the clock on by some days, with nothing running meanwhile."""

    def move(days):
        earlier = timezone.now
        monkeypatch.setattr(timezone, "now", lambda: earlier() + datetime.timedelta(days=days))

    return move
