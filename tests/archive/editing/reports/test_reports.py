import datetime

from django.urls import reverse
from django.utils import timezone
from wagtail.log_actions import log
from wagtail.models import ModelLogEntry, PageLogEntry

from archive.catalogue.loading import load_records
from archive.catalogue.tree import tree
from archive.editing.reports import change_log, completeness
from archive.fields import missing_required
from archive.models import Card, Segment
from codetables.book import codebook
from codetables.models import Classification, Code
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.reviewing import edit


def logged(client, **filters):
    return [
        (line.entry.label, line.entry.action) for line in client.get(reverse("change_log"), filters).context["lines"]
    ]


def test_the_log_is_filtered_by_record_person_and_date_and_includes_code_tables(cataloguer, reviewer):
    first, second = make_case(summary="甲案"), make_case(summary="乙案")
    edit(first, cataloguer.user, notes="核對")
    log(Code.objects.get(table="language", name="台語"), "wagtail.edit", user=reviewer.user)
    log(reviewer.user, "wagtail.edit", user=reviewer.user)
    late = timezone.make_aware(datetime.datetime(2021, 5, 31, 23, 30))
    PageLogEntry.objects.filter(page=second).update(timestamp=late)

    assert logged(cataloguer, record=first.identifier) == [("甲案", "wagtail.edit"), ("甲案", "wagtail.create")]
    assert logged(cataloguer, person=cataloguer.user.pk) == [("甲案", "wagtail.edit")]
    assert (
        logged(cataloguer, person=reviewer.user.pk) == logged(cataloguer, subject="codes") == [("台語", "wagtail.edit")]
    )
    for start, end in (("2021-05-31", "110/5/31"), ("2021年5月", "2021年5月"), ("", "2021")):
        assert (
            logged(cataloguer, start=start, end=end) == logged(cataloguer, record="乙") == [("乙案", "wagtail.create")]
        )
    assert logged(cataloguer, end="2021-05-30") == []
    assert "start" in cataloguer.get(reverse("change_log"), {"start": "2021-02-30"}).context["form"].errors


def test_paging_the_log_shows_each_entry_once_though_times_are_equal(cataloguer, monkeypatch):
    monkeypatch.setattr(change_log, "PER_PAGE", 4)
    for code in Code.objects.all()[:5]:
        log(code, "wagtail.edit")
    make_case()
    moment = timezone.now()
    total = sum(model.objects.update(timestamp=moment) for model in (PageLogEntry, ModelLogEntry))
    keys, after = [], "unreadable"
    while after:
        page = cataloguer.get(reverse("change_log"), {"after": after}).context
        keys, after = keys + [line.key for line in page["lines"]], page["older"]
    assert len(keys) == len(set(keys)) == total > 8


def test_the_report_agrees_with_the_definition_of_a_missing_field(db):
    def code(table):
        return Code.objects.filter(table=table).first().pk

    kept = {"language_ids": [code("language")], "source_id": code("source"), "edition_id": code("edition")}
    kept["acquisition_note"] = "口頭移交"
    whole = [
        make_case(
            **kept,
            classification_id=Classification.objects.get(name="議員報告案").pk,
            condition_id=code("paper_condition"),
            **dict.fromkeys(["date_start", "date_end", "acquired_on"], "1991-04-00"),
            first_page=0,
            last_page=2,
        ),
        make_tape(
            **kept,
            segments=[Segment(("雲一朵",), 0, 60)],
            official=["晨曦"],
            recorded_on=["1991-04-08"],
            length=60,
            repository="雲朵館",
            shelf="三樓",
            condition_id=code("tape_condition"),
            video_format_ids=[code("video_format")],
        ),
        make_file_item(page_count=3),
    ]
    bare = [
        make_case(summary="", volume=None),
        make_tape(reel=None),
        make_file_item(summary="", identifier=None, live=False),
    ]
    gaps = {
        record.pk: {field.key for field in missing_required(record, tree().place_of(record), codebook())}
        for record in load_records([record.pk for record in whole + bare])
    }
    assert {card.pk for card in completeness.incomplete(Card.objects.all())} == {record.pk for record in bare}
    for _shape, field in completeness.required_fields():
        found = {card.pk for card in completeness.incomplete(Card.objects.all(), field.key)}
        assert found == {pk for pk, keys in gaps.items() if field.key in keys}, field.key


def test_the_report_names_the_gaps_a_page_at_a_time(cataloguer, monkeypatch):
    monkeypatch.setattr(completeness, "PER_PAGE", 2)
    make_file_item(page_count=3)
    items = [make_file_item().pk for _ in range(3)]
    first = cataloguer.get(reverse("completeness")).context
    second = cataloguer.get(reverse("completeness"), {"after": first["later"]}).context
    assert [(row.card.pk, len(gaps)) for row, gaps in first["lines"] + second["lines"]] == [(pk, 1) for pk in items]
    assert not second["later"] and not cataloguer.get(reverse("completeness"), {"lacks": "summary"}).context["lines"]
