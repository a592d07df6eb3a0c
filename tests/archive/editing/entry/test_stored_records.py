"""Editing records that are already stored, imported ones above all."""

import io
import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms.models import model_to_dict
from django.test import Client
from django.urls import reverse
from taggit.models import Tag

from archive.catalogue.loading import load_records
from archive.catalogue.tree import tree
from archive.editing.entry.panels import FORMS
from archive.fields import fields_of
from archive.ingest.importer import Options, Source, import_files
from archive.media.store import store_file
from archive.models import Attachment, Case, NameUse, Record, Related, Segment, StoredFile
from authority.models import Entry
from codetables.book import codebook
from codetables.models import Classification, Code, Table
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_file_item, make_tape

pytestmark = pytest.mark.django_db
BOOKKEEPING = {"id", "page_ptr", "record_ptr", "tags", "live", "has_unpublished_changes", "first_published_at"}


def values_of(record):
    record, book = load_records([record.pk])[0], codebook()
    columns = {name: value for name, value in model_to_dict(record).items() if name not in BOOKKEEPING}
    if "segments" in columns:
        columns["segments"] = record.segments.get_prep_value()
    cells = [field.cell(record, tree().place_of(record), book) for field in fields_of(record)]
    attached = list(record.attachments.values_list("file_id", "title"))
    return columns, cells, record.parts, attached, record.identifier_supplied, record.imported


def assert_saving_changes_nothing(client, record):
    before, entries = values_of(record), Entry.objects.count()
    form = Form.of(client, record)
    form.send("autosave")
    form.send("publish")
    assert (values_of(record), Entry.objects.count()) == (before, entries)


@pytest.mark.corpus
def test_the_examples_and_real_records_come_through_the_form_unchanged(shared):
    data, sources = shared / "data", []
    for path in [min((data / "records/tainan").iterdir(), key=lambda p: p.stat().st_size), *data.glob("examples/*")]:
        sources.append(Source(path.name, path))
    sources.append(Source("official.csv", data / "official-exports/tlcda_meta_2023-05-03_resaved.csv"))
    import_files(sources, Options(publish=True, add_codes=True, skip_bad=True))
    by_fonds_and_kind = {}
    for record in Record.objects.select_related("card").order_by("pk"):
        by_fonds_and_kind.setdefault((record.card.fonds_id, record.card.kind), []).append(record)
    assert {kind for _, kind in by_fonds_and_kind} == {"gazette", "proceedings", "tape", "file"}
    reviewer = signed_in("審核人員")
    for records in by_fonds_and_kind.values():
        for record in random.Random(1).sample(records, min(2, len(records))):
            assert_saving_changes_nothing(reviewer, record)


def retired(row):
    row.retired = True
    row.save()
    return row.pk


@pytest.mark.parametrize("live", [True, False])
def test_awkward_values_come_through_the_form_unchanged(live):
    languages = [retired(Code.objects.get(name="日文")), Code.objects.get(name="中文").pk]
    twin = make_case(number=7)
    case = make_case(
        live=live,
        number=twin.number,
        identifier="024c-17-18-050600-0010",
        summary="\n 前有空白\r\n第二行\r末行　",
        document_numbers="甲字1號; 乙字2號",
        shelf="三樓\n東側",
        edition_id=retired(Code.objects.get(table=Table.EDITION, name="影本")),
        classification_id=retired(Classification.objects.get(name="決議案辦理情形")),
        language_ids=languages,
        issues=[3, 1],
        date_start="1973-04-00",
        supplied_scan_number="0-09-0-04-1901",
        member=["雲小明等4人", "林霧"],
        tags=["甲, 乙", "丙"],
        relations=[Related("X-1", "兩行\n名稱", ""), Related("", "只有名稱")],
    )
    NameUse.objects.filter(written="林霧").update(entry=None)
    Attachment.objects.create(record=case, file=store_file(io.BytesIO(b"%PDF-1.4"), "a.pdf"), title="附件")
    tape = make_tape(live=live, member=["雲大同"], segments=[Segment(("林霧",), 0, 5, topic="兩行\n主題")])
    reviewer = signed_in("審核人員")
    for record in (case, tape, make_file_item(live=live), make_case(live=live, number=None, identifier="JN01")):
        assert_saving_changes_nothing(reviewer, record)


@pytest.mark.parametrize("make", [make_case, make_tape, make_file_item])
def test_every_stored_column_is_on_the_form(make):
    record = make()
    form = record.get_edit_handler().get_form_class()(instance=record, parent_page=record.get_parent())
    own = {c.attname for c in record._meta.concrete_fields if c.editable and c.model._meta.app_label == "archive"}
    by_their_own_inputs = {"page_ptr_id", "record_ptr_id", "identifier", "classification_id", "segments"}
    # A format that the kind of record does not have.
    unused = {"tiff_restriction"} if make is make_tape else {"video_restriction"}
    unused |= {"classification_id"} if make is make_tape else set()
    assert isinstance(form, FORMS[type(record)])
    assert own - set(form.columns.values()) - by_their_own_inputs - unused == set()
    shown = Form.of(signed_in(), record).element.xpath(".//@data-slot")
    assert set(form.fields) - set(shown) <= {"picks", "offer", "carried", "opened_in"}


@pytest.mark.parametrize("button", ["save", "submit"])
def test_an_imported_record_need_not_fill_gaps_but_cannot_blank_a_required_field(button):
    top = Classification.objects.get(name="提案")
    case, client = make_case(date_start="1991-04-08", classification_id=top.pk), signed_in()
    back = Form.of(client, case).refused(button, summary=" ", date_start="", class_0="")
    assert set(back.errors) == {"summary", "date_start", "class_0"}

    form = Form.of(client, case)
    assert (form["condition"], form["repository"]) == ("", "")
    form.send(button, summary="改過的案由。")
    case = Case.objects.get()
    assert (case.summary, case.get_latest_revision_as_object().summary) == ("請整修雲朵大橋案。", "改過的案由。")


def test_a_pending_edit_of_names_subjects_relations_and_files_waits_and_can_be_compared_and_restored():
    case, client, reviewer = make_case(member=["林霧"], tags=["舊題"]), signed_in(), signed_in("審核人員")
    before = values_of(case)
    upload = reverse("entry_upload", args=[case.get_parent().pk])
    token = client.post(upload, {"file": SimpleUploadedFile("a.pdf", b"%PDF-1.4")}).json()["file"]
    typed = {"attached-file": token, "attached-title": "決議文", "related-identifier": "09-030A05-D1-1"}
    Form.of(client, case).send(summary="請拓寬雲朵大橋案。", member="雲小明", tags="新題", **typed)
    assert values_of(case) == before

    compared = client.get(reverse("wagtailadmin_pages:revisions_compare", args=[case.pk, "earliest", "latest"]))
    assert '請<span class="deletion">整修</span><span class="addition">拓寬</span>雲朵' in compared.content.decode()
    assert all(text in compared.content.decode() for text in ("雲小明", "決議文", "09-03OA05-D1-1"))

    Form.of(reviewer, case).send("publish")
    _, _, parts, attached, *_ = values_of(case)
    assert (parts.written("member"), parts.tags, attached[0][1]) == (["雲小明"], ("新題",), "決議文")

    first = case.revisions.earliest("pk")
    Form(reviewer, reviewer.get(reverse("wagtailadmin_pages:revisions_revert", args=[case.pk, first.pk]))).send(
        "publish"
    )
    assert values_of(case) == before


def test_a_file_is_attached_only_by_the_token_that_its_upload_gave():
    stored = store_file(io.BytesIO(b"%PDF-1.4"), "a.pdf")
    back = Form.of(signed_in(), make_case()).refused(**{"attached-file": stored.pk, "attached-title": "他人的"})
    assert list(back.errors) == ["attached"]


def test_an_old_revision_opens_after_its_tag_file_and_language_are_gone():
    language = Code.objects.create(table=Table.LANGUAGE, name="雲語")
    case = make_case(tags=["去", "留"], language_ids=[language.pk])
    Attachment.objects.create(record=case, file=store_file(io.BytesIO(b"%PDF-1.4"), "a.pdf"))
    revision = case.get_latest_revision()
    for rows in (Attachment.objects, StoredFile.objects, Tag.objects.filter(name="去")):
        rows.all().delete()
    language.delete()

    revision.publish()

    columns, _, parts, attached, *_ = values_of(case)
    assert (parts.tags, attached, columns["language_ids"]) == (("留",), [], [])


def test_autosave_does_not_overwrite_what_someone_saved_since_a_bulk_written_record_was_opened():
    case = make_case()
    mine, theirs = Form.of(signed_in(), case), Form.of(signed_in(), case)
    theirs.send(summary="他人的修改。")
    assert mine.post("autosave", summary="我的修改。").json()["error_code"] == "invalid_revision"


@pytest.mark.parametrize("view", ["history", "view_draft", "workflow_history"])
def test_a_record_without_a_revision_opens_everywhere(view):
    assert signed_in().get(reverse(f"wagtailadmin_pages:{view}", args=[make_case().pk])).status_code == 200


def test_the_form_says_why_a_record_is_not_public():
    def said(record):
        return Form.of(signed_in(), record).element.xpath("string(.//*[@data-visibility])")

    assert "公開中" in said(make_case())
    hidden = said(make_case(secrecy="secret", opens_on=Case._meta.get_field("opens_on").to_python("2999-01-01")))
    assert "公開中" not in hidden and "機密等級" in hidden and "開放日期" in hidden


def test_only_a_reviewer_renumbers_and_the_old_identifier_redirects():
    case, other, reviewer = make_case(), make_case(summary="別的案"), signed_in("審核人員")
    address = reverse("entry_renumber", args=[case.pk])
    signed_in().post(address, {"identifier": "NEW-0001"})
    assert "別的案" in reviewer.post(address, {"identifier": other.identifier}).content.decode()
    assert Case.objects.get(pk=case.pk).identifier == case.identifier

    reviewer.post(address, {"identifier": "NEW-0001"})
    Form.of(reviewer, case).send("publish", notes="之後的修改")

    assert Case.objects.get(pk=case.pk).identifier == "NEW-0001"
    assert "NEW-0001" in Client().get(f"/id/{case.identifier}/", follow=True).redirect_chain[-1][0]


def test_a_decision_on_a_review_that_is_over_is_no_error():
    form = Form.of(signed_in("審核人員"), make_case(live=False))
    form.send(**{"action-workflow-action": "1", "workflow-action-name": "approve"})
    assert not Case.objects.get().live


@pytest.mark.parametrize(("decision", "message"), [("approve", "已核准「雲朵案」。"), ("reject", "已退回「雲朵案」。")])
def test_a_decision_on_the_form_is_confirmed_as_that_decision(decision, message):
    case, reviewer = make_case(summary="雲朵案"), signed_in("審核人員")
    Form.of(signed_in(), case).send("submit", notes="補記")
    action = {"action-workflow-action": "1", "workflow-action-name": decision}

    response = Form.of(reviewer, case).send(**action)

    assert message in reviewer.get(response.url).text
