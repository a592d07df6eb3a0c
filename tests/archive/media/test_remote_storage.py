"""Against a stand-in for S3 on loopback, counting the bytes that are fetched from it."""

import random
from io import BytesIO

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command

from archive.media import remote, store
from archive.models import Attachment
from home.operations import incremental, verification
from tests.support.buckets import bucket
from tests.support.factories import make_case
from tests.support.media_samples import attach_pages, body

pytestmark = pytest.mark.system


@pytest.fixture
def fetched(transactional_db, settings, monkeypatch, tmp_path):
    """The sizes of the bodies that the bucket has sent."""
    from botocore.client import BaseClient

    sizes, call = [], BaseClient._make_api_call

    def counting(client, operation, parameters):
        answer = call(client, operation, parameters)
        sizes.extend([answer["ContentLength"]] if operation == "GetObject" else [])
        return answer

    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setattr(BaseClient, "_make_api_call", counting)
    monkeypatch.setattr(remote, "cache_folder", lambda: tmp_path / "cache")
    with bucket() as options:
        backend = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options | {"location": "site"}}
        settings.STORAGES = settings.STORAGES | {"default": backend}
        yield sizes


def test_a_range_fetches_that_range_and_a_download_that_stops_fetches_little_more(fetched, client):
    content, case = random.Random(1).randbytes(6_000_000), make_case()
    file = store.store_file(BytesIO(content), "tape.bin")
    Attachment.objects.create(record=case, file=file)
    address = f"/files/records/{case.pk}/attachments/{file.pk}"
    for first, last in ((0, 0), (2_000_000, 4_499_999), (5_999_990, 5_999_999)):
        fetched.clear()
        assert body(client.get(address, headers={"Range": f"bytes={first}-{last}"})) == content[first : last + 1]
        assert sum(fetched) == last - first + 1
    fetched.clear()
    client.head(address)
    assert next(iter(client.get(address))) and sum(fetched) <= 1024 * 1024
    default_storage.delete(file.path)
    assert client.get(address).status_code == 404


def test_all_the_tiles_of_a_page_fetch_it_once_and_the_cache_is_bounded(fetched, client, monkeypatch):
    make_case(first_page=1, last_page=6)
    scans = attach_pages(*range(1, 7))
    size = default_storage.size(store.derived_path(scans[1].master, store.PAGE))
    fetched.clear()
    for x in range(0, 300, 50):
        assert body(client.get(f"/iiif/image/{scans[1].pk}/{x},0,50,50/50,50/0/default.jpg")).startswith(b"\xff\xd8")
    assert sum(fetched) == size
    monkeypatch.setattr(remote, "CACHE_BYTES", 4 * size + size // 2)
    for scan in scans.values():
        assert body(client.get(f"/iiif/image/{scan.pk}/0,0,50,50/50,50/0/default.jpg"))
    assert sum(path.stat().st_size for path in remote.cache_folder().iterdir()) <= remote.CACHE_BYTES


def test_a_second_backup_fetches_only_the_new_file_and_restores_to_the_bucket(fetched, tmp_path):
    old = store.store_file(BytesIO(b"old" * 1_000), "old.txt")
    incremental.write_incremental(tmp_path / "backup")
    store.store_file(BytesIO(b"new"), "new.txt")
    fetched.clear()
    incremental.write_incremental(tmp_path / "backup")
    assert fetched == [3]
    default_storage.delete(old.path)
    call_command("restore", tmp_path / "backup", "--force")
    assert list(verification.problems()) == []
