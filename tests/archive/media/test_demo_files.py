import pytest

from archive.media import verification
from archive.models import Scan, Video
from home.demo import book, load_demo, media


@pytest.mark.system
def test_the_demo_has_scans_and_tapes_that_anyone_can_open(db, client):
    assert load_demo()
    assert Scan.objects.filter(state="ready", problem="").count() == sum(media.PAGES.values()) + len(book.pages())
    found = client.get("/api/v1/records/", {"q": book.ONLY_ON_THE_PAGE}).json()["items"]
    assert [item["machine_read"] for item in found] == [True] * 3
    assert [round(video.seconds) for video in Video.objects.all()] == [media.TAPE_SECONDS] * len(media.TAPES)
    assert "data-viewer" in client.get(f"/id/{media.FILE_ITEM}/").text
    assert "data-player" in client.get(f"/id/{media.TAPES[0]}/").text
    (spoken,) = client.get("/api/v1/records/", {"q": media.ONLY_SPOKEN}).json()["items"]
    assert spoken["identifier"] == media.TAPES[0] and spoken["url"].endswith("#t=11")
    assert list(verification.problems()) == []
