"""Both sample exports, with the mapping that the docs show."""

import datetime
import io
import tomllib

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archive import access
from archive.catalogue.tree import tree
from archive.exchange.harvest.settling import settle
from archive.ingest.undo import undo_import
from archive.models import Card, Case, HarvestState, Import, Review
from tests.support.factories import make_user
from tests.support.importing import stock

FORMATS = ["plone.exportimport", "collective.exportimport"]
MEETING = "/fonds/term-1/session-1/meeting-1"
HIDDEN = ["private-note", "pending-case", "future-case", "expired-notice", "../meeting-2"]
HIDDEN = [f"{MEETING}/{name}".replace("meeting-1/../", "") for name in [*HIDDEN, "../meeting-2/published-in-private"]]


@pytest.fixture
def samples(shared):
    return [shared / "data/plone" / name for name in FORMATS]


@pytest.mark.parametrize("index", [0, 1], ids=FORMATS)
def test_a_sample_migrates_with_its_fields_states_files_and_addresses(migrate, samples, client, index):
    report = migrate(samples[index])
    assert [report[key] for key in ("created", "levels", "attachments", "problems")] == [7, 5, 2, []]

    case, minutes = Case.objects.get(identifier="FAKE-01-01-001"), Case.objects.get(summary="第1次會議紀錄（虛構）")
    assert tree().place_of(case).level.url == "/900p/01/01OA/01/"
    assert case.summary == "建請興建雲朵大橋。\n理由：獨角獸每逢雨季無法渡河。"
    assert case.notes == "建請於虛構縣範例鄉興建雲朵大橋以利獨角獸通行案\n虛構議案，僅供測試。"
    assert (case.date_start, case.content_category, case.legacy_creator) == ("1951-02-03", "建設", "admin")
    assert (case.parts.tags, case.parts.written("member")) == (("交通", "橋梁", "虛構"), ["甲虛構", "乙範例"])
    assert (case.created_at.isoformat(), case.opens_on) == ("2026-12-21T09:52:56+00:00", datetime.date(2020, 1, 15))
    assert minutes.full_text.splitlines() == [
        "討論事項",
        "審議雲朵大橋案，並核對「臺灣」與「台灣」兩種寫法 & 罕用字「𠀀」。",
        "甲虛構：贊成",
        "乙範例：附議",
        "出席\t2人",
    ]
    assert (minutes.number, [item.identifier for item in minutes.parts.relations]) == (1, [case.identifier])
    assert {item.file.original_name for item in case.attachments.all()} == {"提案附件.pdf", "雲朵大橋.png"}
    assert [item.title for item in minutes.attachments.all()] == ["雲朵大橋示意圖（虛構）"]

    # The harvest ledger would remember a record that had been public for even a moment.
    settle()
    assert set(HarvestState.objects.values_list("record_id", flat=True)) == {case.pk, minutes.pk}
    assert {card.pk for card in access.public_cards()} == {case.pk, minutes.pk}
    assert Case.objects.get(summary__startswith="尚未生效").opens_on == datetime.date(2099, 1, 1)
    assert Case.objects.get(summary__startswith="已過期").closes_on == datetime.date(2020, 12, 31)
    assert Card.objects.get(review=Review.SUBMITTED).record.title.startswith("待審")

    for old in (
        f"{MEETING}/case-001",
        f"/Plone{MEETING}/case-draft/view",
        "/resolveuid/0339e65032974a8b8a4ca13c265806e4",
    ):
        assert client.get(old)["Location"] == "/id/FAKE-01-01-001/"
    assert [client.get(old)["Location"] for old in (f"{MEETING}/", "/Plone")] == ["/900p/01/01OA/01/", "/"]
    assert client.get(f"{MEETING}/attachment.pdf/@@download/file", follow=True).getvalue().startswith(b"%PDF")
    image = client.get(f"{MEETING}/resolveuid/0cf61330bcb746748a08e2af6e0fe147/@@images/image/preview", follow=True)
    assert image.status_code == 200

    def answer(path):
        return [(r.status_code, len(r.content)) for r in (client.get(path), client.get(f"{path}/"))]

    for old in [*HIDDEN, "/resolveuid/faedc4bc9087439ca46912caab73123c"]:
        assert answer(old) == answer(f"{old[:-1]}x")
    assert client.get("/900p/01/01OA/02/").status_code == 404
    client.force_login(make_user("建檔人員"))
    assert [client.get(old, follow=True).status_code for old in HIDDEN] == [200] * len(HIDDEN)


def test_a_dry_run_and_a_second_run_write_nothing_and_undo_takes_all_back(migrate, samples):
    def writes(*arguments):
        with CaptureQueriesContext(connection) as queries:
            report = migrate(*arguments)
        return report, [q["sql"] for q in queries if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]

    before = stock()
    planned, written = writes(samples[0], "--dry-run")
    done = migrate(samples[0])
    assert (planned, written) == (done | {"import": None}, [])
    for sample in samples:
        again, written = writes(sample)
        assert (again["unchanged"], again["created"], again["import"], written) == (7, 0, None, [])
    undo_import(Import.objects.get())
    assert stock() == before
    assert migrate(samples[1])["created"] == 7


def test_without_a_mapping_it_lists_what_it_found_as_a_mapping_that_works(migrate, samples):
    printed = []
    for sample in samples:
        call_command("import_plone", sample, "--dry-run", stdout=(output := io.StringIO()))
        printed.append(output.getvalue())
    mapping = tomllib.loads(printed[0])
    assert mapping == tomllib.loads(printed[1])
    assert set(mapping["types"]) == {"Folder", "Document", "assembly_case", "File", "Image"}
    assert mapping["types"]["assembly_case"]["fields"]["councillors"] == "議員"
    assert "Document × 6 (published 4, private 1, pending 1)" in printed[0]
    assert migrate(samples[0], mapping=printed[0])["created"] == 7
