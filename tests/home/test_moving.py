"""Backups between the two databases, and between releases."""

import os
import subprocess

import pytest
from django.contrib.auth import authenticate
from django.core.management import call_command

from archive import access
from archive.ingest.importer import Options, Source, import_files
from archive.models import Case, Scan, Tape
from authority import merging
from authority.models import Entry, Merge
from home.operations import verification
from tests.support import postgres
from tests.support.factories import PASSWORD, make_user
from tests.support.importing import all_cells
from tests.support.requirements import ROOT
from tests.support.reviewing import edit

pytestmark = pytest.mark.django_db(transaction=True)

SUMMARY = """
from django.contrib.auth.models import User
from wagtail.models import PageLogEntry, Revision
from archive.models import HarvestState
from authority.models import Merge
import json
for model in (User, User.groups.through, PageLogEntry, Revision, Merge, HarvestState):
    for row in model._base_manager.order_by("pk").values():
        print(json.dumps(row, default=str, sort_keys=True))
"""


@pytest.mark.corpus
def test_real_records_restore_on_the_other_database(yishi, shared, tmp_path):
    """One council's, to keep the suite quick. YISHI_TEST_ALL_RECORDS=1 takes them all."""
    pattern = "**/*.xlsx" if os.environ.get("YISHI_TEST_ALL_RECORDS") else "tainan/900t-04-0[12]EA.xlsx"
    paths = [*(shared / "data/records").glob(pattern), *(shared / "data/examples").iterdir()]
    import_files([Source(path.name, path) for path in paths], Options(publish=True, add_codes=True))
    user = make_user("審核人員")
    edit(Case.objects.first(), user, notes="已校對").publish(user)
    edit(Case.objects.last(), user, notes="待審")
    first, second = Entry.objects.filter(kind="person")[:2]
    merging.merge(first.pk, [second.pk], user=user, reason="同一人")
    call_command("backup", tmp_path / "backup.zip")

    def contents(name, **variables):
        subprocess.run(**yishi("export_records", tmp_path / name, **variables), check=True)
        return (tmp_path / name).read_bytes(), subprocess.check_output(
            **yishi("shell", "-v0", "-c", SUMMARY, **variables)
        )

    with postgres.other_database() as url:
        there = {"DATABASE_URL": url, "YISHI_DATA": str(tmp_path / "there")}
        subprocess.run(**yishi("restore", tmp_path / "backup.zip", **there), check=True)
        assert contents("there.csv", **there) == contents("here.csv")
        # New rows get ids that are free.
        subprocess.run(**yishi("import_records", shared / "data/spellings/clean.xlsx", "-v0", **there), check=True)
        subprocess.run(**yishi("verify", **there), check=True)


@pytest.mark.parametrize("backup", sorted((ROOT / "tests/fixtures").glob("backup-*.zip")), ids=lambda path: path.stem)
@pytest.mark.system
def test_a_backup_of_each_release_restores_and_migrates(backup, client, rf):
    """Each release adds one with tests.fixtures.make_backup. None is ever changed or removed."""
    call_command("restore", backup)
    assert list(verification.problems()) == []
    assert len(all_cells()) > access.public_cards().count() > 0
    assert Tape.objects.first().segment_list and Scan.objects.exists() and Merge.objects.exists()
    assert authenticate(rf.get("/"), username="cataloguer", password=PASSWORD).groups.get().name == "建檔人員"
    edited = Case.objects.get(live=True, has_unpublished_changes=True)
    assert (edited.notes, edited.get_latest_revision_as_object().notes) == ("", "待審")
    assert client.get(f"/id/{edited.identifier}/").status_code == 200
    assert client.get("/api/v1/records/", {"q": edited.summary}).json()["count"] > 0
    if backup.stem != "backup-1.0.0":
        words = {"抽水機": 1, "三月不出水": 1, "老井": 0, "123456789": 0}
        assert {word: client.get("/api/v1/records/", {"q": word}).json()["count"] for word in words} == words
