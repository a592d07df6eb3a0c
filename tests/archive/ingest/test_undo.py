import csv
import subprocess
import time

import pytest
from django.core.management import CommandError, call_command

from archive import access
from archive.ingest.undo import may_undo, undo_import
from archive.ingest.writing import Writer
from archive.models import Case, Import, ImportFile
from tests.support.factories import make_case, make_user
from tests.support.importing import CASE, counts, import_rows, stock

pytestmark = pytest.mark.django_db
NEW = {
    "全宗號": "900",
    "全宗名": "雲朵市議會",
    "屆別": 21,
    "類號": 5,
    "類名": "提案",
    "議員": "甲一郎",
    "主題": "水利",
    "語文": "客語",
}


def undo(report):
    return undo_import(Import.objects.get(pk=report.import_id))


@pytest.mark.parametrize("first_publishes", [True, False])
@pytest.mark.parametrize("second_publishes", [True, False])
def test_import_update_and_two_undos_leave_the_catalogue_as_it_began(first_publishes, second_publishes):
    beginning = stock()
    rows = [CASE, CASE | NEW | {"冊(卷)號": 120}]
    first = import_rows(*rows, add_codes=True, publish=first_publishes)
    imported = stock()
    changes = {"案由": "新案由", "議員": "乙二妹", "主題": "交通", "關聯號": "X1"}
    changes |= {"會次別": 2} if second_publishes else {}
    second = import_rows(*(row | changes for row in rows), publish=second_publishes)
    assert counts(second) == (0, 2, 0, 0)
    assert undo(second).restored == 2
    assert stock() == imported
    assert undo(first).removed == 2
    assert stock() == beginning


def test_records_edited_since_are_left_alone_and_listed():
    report = import_rows(CASE, CASE | {"案號": 2}, publish=True)
    edited = Case.objects.get(number=2)
    edited.notes = "校對過"
    edited.save_revision(make_user())
    assert undo(report).left == [edited.identifier]
    assert [case.pk for case in Case.objects.all()] == [edited.pk]
    assert access.public_cards().count() == 1


def test_undo_does_not_bring_out_a_record_that_was_withdrawn_since():
    make_case()
    report = import_rows(CASE | {"案由": "新案由"}, publish=True)
    Case.objects.get().unpublish()
    undo(report)
    assert (Case.objects.get().summary, access.public_cards().count()) == ("請整修雲朵大橋案。", 0)


def test_a_cataloguer_may_undo_only_their_own_unpublished_import():
    cataloguer, other, reviewer = make_user("建檔人員"), make_user("建檔人員"), make_user("審核人員")
    run = Import.objects.get(pk=import_rows(CASE, user=cataloguer).import_id)
    assert [may_undo(run, user) for user in (cataloguer, other, reviewer)] == [True, False, True]
    Case.objects.get().save_revision().publish()
    assert [may_undo(run, user) for user in (cataloguer, reviewer)] == [False, True]


def test_a_failure_while_writing_rolls_the_file_back(monkeypatch):
    make_case(number=2)
    before = stock()
    monkeypatch.setattr(Writer, "_update", lambda self, rows: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        import_rows(CASE | NEW, CASE | {"案號": 2}, add_codes=True, publish=True)
    assert stock() == before


def test_the_command_refuses_an_unknown_or_undone_import():
    report = import_rows(CASE)
    call_command("undo_import", report.import_id, verbosity=0)
    for number in (report.import_id, 999):
        with pytest.raises(CommandError):
            call_command("undo_import", number)


@pytest.mark.system
def test_a_killed_import_is_gone_after_a_restart(yishi, tmp_path):
    before = stock()
    path = tmp_path / "cases.csv"
    with path.open("w", encoding="utf-8", newline="") as handle:
        csv.writer(handle).writerows([CASE, *((CASE | {"案號": number}).values() for number in range(1, 6_001))])
    with subprocess.Popen(**yishi("import_records", path, "--publish", "-v0")) as importer:
        while not Case.objects.exists():
            assert importer.poll() is None
            time.sleep(0.02)
        importer.kill()
    assert 0 < Case.objects.count() < 6_000
    subprocess.run(**yishi("setup"), check=True)
    assert ImportFile.objects.get().state == ImportFile.State.ROLLED_BACK
    assert stock() == before
