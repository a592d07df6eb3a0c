import pytest

from archive.media import verification
from archive.models import Scan, Video
from home.demo import load_demo, media


@pytest.mark.system
def test_the_demo_has_scans_and_tapes_that_anyone_can_open(db, client):
    assert load_demo()
    assert Scan.objects.filter(state="ready", problem="").count() == sum(media.PAGES.values())
    assert [round(video.seconds) for video in Video.objects.all()] == [media.TAPE_SECONDS] * len(media.TAPES)
    assert "data-viewer" in client.get(f"/id/{media.FILE_ITEM}/").text
    assert "data-player" in client.get(f"/id/{media.TAPES[0]}/").text
    assert list(verification.problems()) == []
