import json
import subprocess
import zipfile
from io import BytesIO

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from wagtail.models import Page

from archive.ingest.undo import undo_import
from archive.media.store import store_file
from archive.models import Attachment, Card, Case, Import
from home.operations import backup, tables, verification
from tests.support.factories import make_case, make_user
from tests.support.importing import CASE, import_rows, stock

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("english")]


@pytest.fixture
def saved(tmp_path):
    case = make_case(member=["甲一郎"], tags=["水利"])
    Attachment.objects.create(record=case, file=store_file(BytesIO(b"%PDF-1.4 one"), "附件.pdf"))
    case.notes = "待審"
    case.save_revision(make_user("建檔人員"))
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_restore_brings_back_records_files_and_search(saved, client):
    before, path = stock(), Attachment.objects.get().file.path
    make_case(summary="備份之後的案")
    default_storage.delete(path)
    call_command("restore", saved, "--force")
    assert stock() == before
    assert default_storage.open(path).read() == b"%PDF-1.4 one"
    assert Case.objects.get().get_latest_revision_as_object().notes == "待審"
    assert [client.get(f"/api/v1/records/?q={word}").json()["count"] for word in ("大橋", "備份")] == [1, 0]
    assert list(verification.problems()) == []


def test_restore_refuses_to_overwrite_unless_told(saved):
    make_case()
    with pytest.raises(CommandError, match="--force"):
        call_command("restore", saved)
    assert Case.objects.count() == 2


def from_the_future(members):
    manifest = json.loads(members["manifest.json"])
    manifest["migrations"].append(["archive", "9999_later"])
    members["manifest.json"] = json.dumps(manifest)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:-200]),
        lambda path: path.write_bytes(b""),
        lambda path: rewritten(path, lambda members: members.pop("tables/archive_case.jsonl")),
        lambda path: rewritten(path, lambda members: members.update({"tables/archive_case.jsonl": b""})),
        lambda path: rewritten(path, lambda members: members.update({"manifest.json": b"[]"})),
        lambda path: rewritten(path, from_the_future),
    ],
    ids=["truncated", "empty", "table missing", "table changed", "bad manifest", "later release"],
)
def test_a_damaged_archive_is_refused_and_changes_nothing(saved, damage):
    make_case()
    before = stock()
    damage(saved)
    with pytest.raises(CommandError, match="damaged|later release"):
        call_command("restore", saved, "--force")
    assert stock() == before


def test_backup_overwrites_only_a_backup(saved, tmp_path):
    call_command("backup", saved)
    (tmp_path / "notes.txt").write_text("重要")
    with pytest.raises(CommandError, match="not a backup"):
        call_command("backup", tmp_path / "notes.txt")


@pytest.mark.system
def test_a_backup_is_of_one_moment_while_another_process_writes(yishi, tmp_path, monkeypatch):
    make_case()
    rows = tmp_path / "rows.csv"
    rows.write_text("\n".join(",".join(line) for line in (CASE, (CASE | {"案號": "2"}).values())), "utf-8")
    read_rows = tables.read_rows

    def interrupted(table):
        if table == "archive_record":
            subprocess.run(**yishi("import_records", rows, "--publish", "-v0"), check=True, timeout=200)
        return read_rows(table)

    monkeypatch.setattr(tables, "read_rows", interrupted)
    backup.write_backup(tmp_path / "backup.zip")
    assert Case.objects.count() == 2
    call_command("restore", tmp_path / "backup.zip", "--force")
    assert Case.objects.count() == 1
    assert list(verification.problems()) == []


def test_ids_of_deleted_records_are_not_given_out_again(tmp_path):
    make_case(number=9)
    report = import_rows(CASE)
    gone = Case.objects.get(number=1).pk
    undo_import(Import.objects.get(pk=report.import_id))
    call_command("backup", tmp_path / "backup.zip")
    call_command("restore", tmp_path / "backup.zip", "--force")
    assert make_case().pk > gone


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.mark.parametrize(
    "harm",
    [
        lambda: Page.objects.filter(depth=4).update(numchild=7),
        lambda: Page.objects.filter(depth=6).update(depth=5),
        lambda: Card.objects.update(year=1999),
        lambda: Card.objects.all().delete(),
        lambda: sql("UPDATE archive_tally SET count = 5"),
        lambda: sql("UPDATE archive_case SET summary = '偷改的案由'"),
    ],
    ids=["child count", "depth", "stale card", "lost card", "tally", "search index"],
)
def test_verify_finds_and_repairs(harm):
    make_case()
    call_command("verify")
    harm()
    with pytest.raises(CommandError, match="Problems found"):
        call_command("verify")
    call_command("verify", "--repair")


def test_verify_finds_a_changed_file(saved):
    path = Attachment.objects.get().file.path
    default_storage.delete(path)
    default_storage.save(path, BytesIO(b"%PDF-1.4 two"))
    assert any("附件.pdf" in line for line in verification.problems())
