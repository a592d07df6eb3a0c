"""遮蔽文字, masks on pages, and the rule that lifting either is an opening."""

import random
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse
from wagtail.models import PageLogEntry

from archive.access import page_text
from archive.access.drawn_masks import draw_mask
from archive.access.masker import Masker
from archive.access.visit import Visit
from archive.catalogue.tree import tree
from archive.exchange.sheets.records import export_records
from archive.media.store import store_file
from archive.models import Card, Fonds, HarvestState, Mask, MaskedPart, PageText, PersonalDataHint, Scan
from archive.search import verification
from archive.search.criteria import Criteria
from archive.search.query import parse
from archive.search.service import find_for_staff
from codetables.notation.national_ids import national_id_spans
from tests.support.entry_form import Form
from tests.support.factories import make_case
from tests.support.importing import CASE, counts, import_paths, import_rows
from tests.support.masked_pages import HEIGHT, WIDTH, box_of, lines, shared_page, white_page
from tests.support.opening import exported, send_again, ticks_on
from tests.support.reviewing import act, edit, signed_in, stored
from tests.support.searching import found

pytestmark = pytest.mark.django_db
PETITION = {"summary": "王小明陳情案。", "masked_text": "王小明"}


def shown(record):
    return Client().get(f"/api/v1/records/{record.identifier}/").json()["title"]


def first_line(scan):
    return page_text.public_lines([scan.pk])[scan.pk][0].text


@pytest.fixture
def indexed():
    """The first line of each page, as it was when last handed to the page index."""
    held = {}

    def note(scan_ids, **kwargs):
        held.update({pk: found[0].text for pk, found in page_text.public_lines(scan_ids).items() if found})

    page_text.page_text_changed.connect(note)
    yield held
    page_text.page_text_changed.disconnect(note)


@pytest.mark.parametrize(
    ("strings", "text", "masked"),
    [
        (["黃台生"], "黄臺生君", "○○○君"),
        (["陳長發"], "陈长发、陳長發", "○○○、○○○"),
        (["陈长发"], "陳長發", "○○○"),
        (["王小明"], "王 小\n明。", "○○○\n○。"),
        (["0912-345"], "０９１２－３４５號", "○○○○○○○○號"),
        (["王小明", "明德路"], "王小明德路口", "○○○○○口"),
        (["[a-z]+", "^", "]"], "ab[A-Z]+^]", "ab○○○○○○○○"),
        ([], "身分證字第a123456789號、Ａ１２３４５６７８９", "身分證字第○○○○○○○○○○號、○○○○○○○○○○"),
        ([], "A123456788 A1234567890 NA123456789", "A123456788 A1234567890 NA123456789"),
    ],
)
def test_what_is_masked(strings, text, masked):
    assert Masker(strings).mask(text) == masked


def test_masking_equals_a_plain_replacement_however_long_the_text():
    generator = random.Random(18)
    for _ in range(30):
        text = "".join(generator.choices("王小明路", k=generator.randrange(4_000)))
        assert Masker(["王小明"]).mask(text) == text.replace("王小明", "○○○")


def test_one_check_digit_in_ten_makes_an_id_number():
    for stem in ("A12345678", "I20000000", "O19876543", "Z81234567"):
        assert sum(bool(national_id_spans(f"{stem}{digit}")) for digit in range(10)) == 1


def test_staff_search_the_original_and_harvesters_hear_of_a_mask(reviewer):
    case = make_case(summary="王小明陳情案。")
    stamp = HarvestState.objects.get().datestamp
    Form.of(reviewer, case).send("publish", masked_text="王小明\r\n民生路、0912345678")
    assert stored(case).masked_text == "王小明\n民生路\n0912345678"
    assert (shown(case), found("王小明")) == ("○○○陳情案。", set())
    assert len(find_for_staff(Criteria(texts={"q": parse("王小明陳情")}), Visit(None)).hits) == 1
    assert HarvestState.objects.get().datestamp > stamp
    assert list(verification.problems()) == []


def test_a_name_is_masked_in_its_entry_s_spelling_too():
    case = make_case(person=["王曉明"], masked_text="王小明")
    entry = case.name_uses.get().entry
    entry.name = "王小明"
    entry.save()
    assert "王小明" not in Client().get(f"/id/{case.identifier}/").text
    assert found("王小明") == set() and Client().get(f"/names/{entry.pk}/").status_code == 404


def test_the_field_goes_through_spreadsheets_and_a_public_download_overwrites_nothing(tmp_path):
    import_rows(CASE | {"案由": "王小明、李大華陳情案。", "遮蔽文字": "王小明；李大華"}, publish=True)
    case = stored(Card.objects.get().record)
    assert shown(case) == "○○○、○○○陳情案。"
    assert counts(import_rows(exported(case), publish=True)) == (0, 0, 1, 0)
    with (tmp_path / "public.csv").open("wb") as target:
        export_records(Card.objects.all(), target, "csv", public=True)
    assert counts(import_paths(tmp_path / "public.csv", publish=True)) == (0, 0, 1, 0)
    assert not import_rows(CASE | {"案號": "2", "遮蔽內容": "王小明"}).accepted


def test_lifting_masked_text_is_an_opening(cataloguer, reviewer):
    case = make_case(**PETITION)
    form = Form.of(reviewer, case)
    asked = form.post("publish", masked_text="")
    assert "○○○ → " in asked.text and len(ticks_on(asked)) == 1 and shown(case) == "○○○陳情案。"
    send_again(reviewer, form.address, asked)
    assert shown(case) == "王小明陳情案。"

    other = make_case(**PETITION)
    edit(other, cataloguer.user, masked_text="王小華")
    act(cataloguer, "submit", [other])
    act(reviewer, "approve", [other])
    assert shown(other) == "○○○陳情案。"


@pytest.mark.system
def test_a_fonds_setting_reaches_search_pages_and_harvesters_and_lifting_it_is_an_opening(reviewer, indexed):
    petition, neighbour, scan = shared_page()
    stamps, fonds = dict(HarvestState.objects.values_list("record_id", "datestamp")), Fonds.objects.get(code="003")
    Form.of(reviewer, fonds).send("publish", masks_petitioners="on")
    assert (found("王小明"), indexed[scan.pk]) == (set(), "請願人○○○陳情")
    assert [state.record_id for state in HarvestState.objects.all() if state.datestamp > stamps[state.record_id]] == [
        petition.pk
    ]
    form = Form.of(reviewer, fonds)
    asked = form.post("publish", masks_petitioners=[])
    assert len(ticks_on(asked)) == 1 and shown(petition) == "○○○陳情案。"
    send_again(reviewer, form.address, asked)
    assert (found("王小明"), indexed[scan.pk]) == ({petition.pk, neighbour.pk}, "請願人王小明陳情")


@pytest.mark.system
@pytest.mark.parametrize("change", [{"masked_text": ""}, {"first_page": 2, "last_page": 2}])
def test_a_draft_keeps_masking_its_page_until_a_reviewer_lifts_that(change, cataloguer, reviewer, indexed):
    scan = shared_page()[2]
    draft = make_case(**PETITION, first_page=1, last_page=1, live=False)
    assert indexed[scan.pk] == "請願人○○○陳情"
    edit(draft, cataloguer.user, **change)
    act(cataloguer, "submit", [draft])
    act(reviewer, "approve", [draft])
    assert first_line(scan) == indexed[scan.pk] == "請願人○○○陳情" and not stored(draft).live
    ticks = ticks_on(reviewer.get(f"{reverse('review_approve')}?id={draft.pk}"))
    act(reviewer, "approve", [draft], open=ticks)
    assert first_line(scan) == indexed[scan.pk] == "請願人王小明陳情"


def test_a_string_is_masked_across_lines_and_a_correction_uncovers_nothing():
    scan = shared_page(texts=("請願人王", "小明陳情"), masked_text="王小明")[2]
    covers = page_text.covers_of([scan], tree())
    assert page_text.text_of(page_text.public_lines([scan.pk])[scan.pk]) == "請願人○\n○○陳情"
    PageText.objects.update(corrections=[lines(["請願人玉"])[0]._asdict() | {"box": box_of(0, 0, 4)}])
    assert page_text.covers_of([scan], tree()) == covers and len(covers[scan.pk]) == 2


def test_a_new_master_is_masked_whole_until_it_is_read(tmp_path):
    shared_page()
    (tmp_path / "new.tif").write_bytes(white_page(250))
    Scan.objects.update(master=store_file(tmp_path / "new.tif", "new.tif"))
    scan = Scan.objects.get()
    assert page_text.covers_of([scan], tree()) == {scan.pk: [(0, 0, WIDTH, HEIGHT)]}
    page_text.store_lines(scan, lines(["請整修雲朵大橋"]))
    assert page_text.covers_of([scan], tree()) == {}


def test_any_staff_draw_a_mask_and_only_a_reviewer_lifts_it(cataloguer, reviewer, indexed):
    scan = shared_page()[2]
    address, sides = reverse("media_masks", args=[scan.pk]), {"x": 0, "y": 10, "width": 26, "height": 10}
    assert signed_in("審核人員", fonds="001").post(address, {"whole": ""}).status_code == 404
    for bad in ({"x": "nan"}, {"width": 0}, {"y": 101}, {"height": ""}):
        assert cataloguer.post(address, {"draw": "", **sides, **bad}).context["form"].errors
    cataloguer.post(address, {"draw": "", **sides})
    assert indexed[scan.pk] == "王小明陳情"
    lift = {"lift": Mask.objects.get().pk}
    assert ticks_on(cataloguer.post(address, lift)) == []
    asked = reviewer.post(address, lift)
    assert cataloguer.post(address, lift | {"open": ticks_on(asked)}).status_code == 200 and Mask.objects.exists()
    send_again(reviewer, address, asked)
    assert indexed[scan.pk] == "請願人王小明陳情" and not Mask.objects.exists()
    for action in ("yishi.mask_page", "yishi.open"):
        assert PageLogEntry.objects.filter(action=action, user__isnull=False).count() == 2
    assert draw_mask(scan, 0.5, 0.5, 9, 9).width == 0.5


def test_an_upgrade_finds_what_earlier_records_hold():
    case, plain = make_case(summary="請願人王小明陳情案。", tags=["A123456789"]), make_case()
    stamps = dict(HarvestState.objects.values_list("record_id", "datestamp"))
    for model in (MaskedPart, PersonalDataHint):
        model.objects.all().delete()
    import_module("archive.migrations.0013_masks").note_id_numbers(apps, None)
    import_module("archive.migrations.0015_personal_data").note_hints(apps, None)
    assert list(MaskedPart.objects.values_list("record_id", "text")) == [(case.pk, "A123456789")]
    assert list(PersonalDataHint.objects.values_list("pk", flat=True)) == [case.pk]
    assert HarvestState.objects.get(record_id=case.pk).datestamp > stamps[case.pk]
    assert HarvestState.objects.get(record_id=plain.pk).datestamp == stamps[plain.pk]
