import datetime
import io

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from archive import access, jobs
from archive.editing.roles import group_for_fonds
from archive.ingest.admin import steps
from archive.ingest.admin.preview import difference
from archive.ingest.writing import Writer
from archive.models import Case, Import, ImportUpload, Job
from archive.spreadsheets.readers import limits
from tests.support.factories import make_fonds, make_user
from tests.support.importing import CASE, counts, import_paths, import_rows, stock
from tests.support.workbooks import downloaded, parts_of, table_of, xlsx_bytes

pytestmark = pytest.mark.django_db
SECOND = CASE | {"案號": "2", "案由": "請增設路燈案。"}


@pytest.fixture
def sign_in(client):
    def sign_in_as(role="建檔人員", fonds=None):
        user = make_user(None if fonds else role)
        if fonds:
            user.groups.add(group_for_fonds(role, make_fonds(fonds)))
        client.force_login(user)
        client.cookies["django_language"] = "en"
        return user

    return sign_in_as


def workbook(*rows, name="目錄.xlsx"):
    return SimpleUploadedFile(name, xlsx_bytes(table_of(rows)))


def upload(client, *files, **flags):
    page = client.post(reverse("imports"), {"uploads": files, **flags}, follow=True)
    return ImportUpload.objects.latest("pk"), page


def confirm(client, sent, seen=1):
    return client.post(reverse("import_confirm", args=[sent.pk]), {"round": seen})


def imported(client, *files, **flags):
    confirm(client, upload(client, *files, **flags)[0])
    jobs.run_pending()
    return Import.objects.latest("pk")


def test_a_dry_run_shows_counts_changes_additions_and_problems_and_changes_nothing(client, sign_in):
    import_rows(CASE, publish=True)
    before = stock()
    sign_in()
    good = workbook(CASE | {"案由": "請整修<b>大橋案。"}, SECOND | {"議員": "丁新人", "版本": "微縮片"}, name="好.xlsx")
    bad = workbook(SECOND | {"案號": "3", "機密等級": "普同"}, name="壞.xlsx")
    _sent, page = upload(client, good, bad, SimpleUploadedFile("空.csv", b""), add_codes="on")
    assert page.context["preview"]["counts"] == {"created": 1, "updated": 1, "unchanged": 0, "rejected": 1}
    for text in (
        "<del>堤防</del>",
        "<ins>&lt;b&gt;大橋</ins>",
        "丁新人",
        "微縮片",
        "H2",
        "Did you mean “普通”",
        "is empty",
    ):
        assert text in page.text
    assert stock() == before and not Import.objects.exclude(user=None).exists()


def test_a_cataloguers_import_makes_drafts_even_with_a_forged_option_and_a_double_click(client, sign_in):
    user = sign_in()
    assert 'name="publish"' not in client.get(reverse("imports")).text
    sent, _page = upload(client, workbook(CASE | {"案號": ""}), publish="on")
    assert confirm(client, sent).url == confirm(client, sent).url
    jobs.run_pending()
    confirm(client, sent)
    assert (Job.objects.count(), Import.objects.count(), Job.objects.get().done) == (1, 1, 1)
    assert (Case.objects.get().owner, access.public_cards().count()) == (user, 0)
    run = Import.objects.get()
    page = client.get(reverse("import_detail", args=[run.pk])).text
    assert f"{reverse('review_submit')}?import={run.pk}" in page and reverse("review_approve") not in page
    client.post(f"{reverse('review_submit')}?import={run.pk}")
    jobs.run_pending()
    page = client.get(reverse("import_detail", args=[run.pk])).text
    assert "Submitted: 1." in page and reverse("review_submit") not in page


def test_a_reviewer_publishes_and_undoes_once(client, sign_in):
    before = stock()
    sign_in("審核人員")
    run = imported(client, workbook(CASE), workbook(SECOND), publish="on")
    assert access.public_cards().count() == 2
    for _click in range(2):
        client.post(reverse("import_undo", args=[run.pk]))
    jobs.run_pending()
    assert Job.objects.filter(handler="import_undo").count() == 1
    assert stock() == before
    assert "was undone" in client.get(reverse("import_detail", args=[run.pk])).text


def test_undo_lists_the_records_that_it_left(client, sign_in):
    user = sign_in()
    run = imported(client, workbook(CASE, SECOND))
    edited = Case.objects.get(number=2)
    edited.save_revision(user)
    client.post(reverse("import_undo", args=[run.pk]))
    jobs.run_pending()
    assert list(client.get(reverse("import_detail", args=[run.pk])).context["left"]) == [edited.identifier]


def test_only_the_dry_run_that_was_seen_can_be_confirmed(client, sign_in):
    sign_in("審核人員")
    sent, _page = upload(client, workbook(CASE))
    client.post(reverse("import_upload", args=[sent.pk]), {"publish": "on"})
    assert (
        confirm(client, sent, seen=1).url
        == confirm(client, sent, seen="x").url
        == reverse("import_upload", args=[sent.pk])
    )
    assert not Import.objects.exists()
    confirm(client, sent, seen=2)
    assert Import.objects.get().publish


def test_a_large_upload_is_checked_by_a_job(client, sign_in, monkeypatch):
    monkeypatch.setattr(steps, "CHECKED_AT_ONCE", 10)
    sign_in()
    sent, page = upload(client, workbook(CASE | {"屆別": "甲"}, SECOND))
    assert page.redirect_chain[-1][0] == reverse("job", args=[sent.job_id])
    confirm(client, sent)
    jobs.run_pending()
    page = client.get(reverse("job", args=[sent.job_id]), follow=True)
    assert Job.objects.get().done == 2 and not Import.objects.exists()
    assert page.context["preview"]["counts"]["rejected"] == 1
    assert "expected" in page.context["preview"]["problems"][0]["message"]


def test_a_job_that_failed_part_way_goes_on_without_duplicates(client, sign_in, monkeypatch):
    sign_in()
    write = Writer.write

    def fail_in_the_second_file(self, advance):
        write(self, advance)
        if self.file.name == "乙.xlsx":
            raise OSError("disk full")

    monkeypatch.setattr(Writer, "write", fail_in_the_second_file)
    run = imported(client, workbook(CASE | {"案號": ""}), workbook(SECOND | {"案號": ""}, name="乙.xlsx"))
    assert Case.objects.count() == 1
    assert "disk full" in client.get(reverse("import_detail", args=[run.pk])).text
    monkeypatch.undo()
    confirm(client, run.upload)
    jobs.run_pending()
    assert sorted(Case.objects.values_list("number", flat=True)) == [1, 2]


def test_a_job_does_not_run_for_an_account_that_has_gone(client, sign_in):
    user = sign_in()
    confirm(client, upload(client, workbook(CASE))[0])
    user.delete()
    jobs.run_pending()
    assert Job.objects.get().state == Job.State.FAILED and not Case.objects.exists()


def test_the_marked_copy_explains_each_bad_cell_and_imports_once_mended(client, sign_in, tmp_path):
    sign_in()
    rows = [["第九屆目錄"], [], *table_of([CASE | {"版本": "原健"}, SECOND | {"版本": "影本", "案由": "'=1"}])]
    text = "\n".join(",".join(row) for row in rows) + "\n"
    sent, _page = upload(client, SimpleUploadedFile("目錄.csv", text.encode("cp950")))
    book = load_workbook(io.BytesIO(downloaded(client.get(reverse("import_marked", args=[sent.pk, 0])))))
    sheet, listed = book.worksheets
    assert sheet["H4"].fill.fgColor.rgb == "FFFFC7CE" and "Did you mean “原件”" in sheet["H4"].comment.text
    assert sheet["H5"].comment is None and (sheet["G5"].value, sheet["G5"].data_type) == ("=1", "s")
    assert [listed[address].value for address in ("B2", "F2")] == ["H4", "原件"]
    sheet["H4"] = "原件"
    book.save(path := tmp_path / "mended.xlsx")
    report = import_paths(path)
    assert counts(report) == (2, 0, 0, 0) and {problem.sheet for problem in report.problems} == {sheet.title}


def test_the_marked_copy_of_an_ods_file_is_ods(client, sign_in, shared):
    sign_in()
    sent, _page = upload(client, SimpleUploadedFile("a.ods", (shared / "data/spellings/clean.ods").read_bytes()))
    content = downloaded(client.get(reverse("import_marked", args=[sent.pk, 0])))
    assert b"<office:annotation>" in parts_of(content)["content.xml"]


def test_no_file_or_one_past_the_limit_is_refused_at_the_form(client, sign_in, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    sign_in()
    assert "required" in str(client.post(reverse("imports")).context["form"].errors)
    assert "目錄.xlsx: The file is larger" in client.post(reverse("imports"), {"uploads": workbook(CASE)}).text
    assert not ImportUpload.objects.exists()


def test_uploads_are_their_owners_and_imports_are_seen_only_by_staff_of_their_fonds(client, sign_in):
    sign_in()
    sent, _page = upload(client, workbook(CASE))
    run = imported(client, workbook(CASE, name="第九屆.xlsx"))
    detail, undo = (reverse(name, args=[run.pk]) for name in ("import_detail", "import_undo"))
    sign_in("審核人員", fonds="001")
    assert "第九屆.xlsx" not in client.get(reverse("imports")).text
    refused = [client.get(detail), client.post(undo), confirm(client, sent)]
    refused += [
        client.get(reverse("import_upload", args=[sent.pk])),
        client.get(reverse("import_marked", args=[sent.pk, 0])),
    ]
    assert {response.status_code for response in refused} == {404}
    sign_in("建檔人員", fonds="003")
    assert "第九屆.xlsx" in client.get(reverse("imports")).text and undo not in client.get(detail).text
    assert client.post(undo).url == reverse("wagtailadmin_home")
    assert not Job.objects.filter(handler="import_undo").exists()


def test_unconfirmed_uploads_are_deleted_when_discarded_or_old_and_confirmed_ones_are_kept(client, sign_in):
    sign_in()
    kept = imported(client, workbook(CASE)).upload
    old, _page = upload(client, workbook(SECOND))
    ImportUpload.objects.update(created_at=timezone.now() - datetime.timedelta(days=31))
    discarded, _page = upload(client, workbook(SECOND))
    for sent in (discarded, kept):
        client.post(reverse("import_upload", args=[sent.pk]), {"discard": ""})
    assert list(ImportUpload.objects.all()) == [kept]
    assert [default_storage.exists(sent.files[0][1]) for sent in (kept, old, discarded)] == [True, False, False]


def test_a_change_deep_in_a_long_text_is_shown_with_its_surroundings():
    shown = difference("全文", "前" * 5_000 + "舊" + "後" * 5_000, "前" * 5_000 + "新新" + "後" * 5_000)
    assert (shown["lead"], shown["before"], shown["after"]) == ("…" + "前" * 60, "舊", "新新")
