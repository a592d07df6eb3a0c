import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from archive.catalogue import deleting
from archive.ingest.importer import Options, Source, import_files
from archive.ingest.readers.dublin_core import read_dublin_core
from archive.models import FileItem, Record
from archive.spreadsheets.sheet import UnreadableFile
from authority import merging
from authority.models import Entry
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.importing import all_cells, counts

pytestmark = pytest.mark.django_db
DC = '<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:identifier>0030180162007</dc:identifier>{}</dc>'


def export(format_name, folder):
    call_command("export_metadata", "--format", format_name, folder)
    return sorted(folder.glob("*.xml"))


def take_in(*paths, **options):
    return import_files([Source(path.name, path) for path in paths], Options(**{"publish": True, **options}))


def cells(path):
    return [dict(zip(*sheet.rows, strict=True)) for sheet in read_dublin_core(path)]


@pytest.mark.parametrize("format_name", ["dc", "dacatalog"])
def test_exported_items_read_back_into_an_empty_catalogue(shared, tmp_path, format_name):
    call_command("import_records", shared / "data/examples/files.xlsx", "--publish", verbosity=0)
    files = export(format_name, tmp_path / "first")
    deleting.delete_records(Record.objects.values_list("pk", flat=True))
    assert counts(take_in(*files, dry_run=True)) == (2, 0, 0, 0) and not FileItem.objects.exists()
    call_command("import_records", tmp_path / "first", "--publish", verbosity=0)
    again = export(format_name, tmp_path / "second")
    assert [path.read_bytes() for path in again] == [path.read_bytes() for path in files]


@pytest.mark.parametrize("format_name", ["dc", "dacatalog"])
def test_our_own_export_changes_nothing_though_it_says_less(tmp_path, format_name):
    make_file_item(summary="甲\x01\r\n乙", person=["甲虛構", "甲虚购"], tags=["一, 二"], notes="備註", page_count=1)
    make_case(), make_tape(length=60)
    merging.merge(Entry.objects.get(name="甲虛構").pk, [Entry.objects.get(name="甲虚购").pk])
    before = all_cells()
    assert counts(take_in(*export(format_name, tmp_path))) == (0, 0, 3, 0)
    assert all_cells() == before


def test_a_changed_element_updates_its_field_alone(tmp_path):
    item = make_file_item(person=["甲虛構"], tags=["舊"], notes="備註", creator="雲朵局")
    (path,) = export("dc", tmp_path)
    path.write_text(
        path.read_text().replace("主題：舊", "主題：新, 更新").replace("<dc:creator>雲朵局</dc:creator>", "")
    )
    assert counts(take_in(path)) == (0, 1, 0, 0)
    item = FileItem.objects.get(pk=item.pk)
    assert (item.parts.tags, item.parts.written("person"), item.creator) == (("新", "更新"), ["甲虛構"], "雲朵局")


def test_a_saved_harvest_imports_and_an_element_without_a_field_is_reported(client, tmp_path):
    ids = [
        make_file_item(identifier=f"003018016200{number}", date=date).pk
        for number, date in enumerate(["", "1973-04-00"])
    ]
    harvest = client.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text
    (path := tmp_path / "harvest.xml").write_text(
        harvest.replace("<dc:type>", "<dc:contributor>丙</dc:contributor><dc:type>")
    )
    deleting.delete_records(ids)
    report = take_in(path)
    assert counts(report) == (2, 0, 0, 0)
    assert "dc:contributor (貢獻者)" in {problem.column for problem in report.problems}
    assert [item.date for item in FileItem.objects.order_by("identifier")] == ["", "1973-04-00"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp950"])
def test_a_file_saved_again_in_another_encoding_reads_the_same(tmp_path, encoding):
    text = '\n<?xml version="1.0" encoding="UTF-8"?>' + DC.format("<dc:title>雲朵<!-- x --><![CDATA[<碁>]]></dc:title>")
    (path := tmp_path / "a.xml").write_text(text, encoding)
    assert cells(path)[0]["題名"] == "雲朵<碁>"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not well-formed"),
        (DC[:80], "not well-formed"),
        ("<html><title>x</title></html>", "no Dublin Core record"),
        ('<?xml version="1.0" encoding="nonsense"?><a/>', "nonsense"),
        (DC.format("<dc:type>公報：案</dc:type>"), "Only file items"),
        ('<!DOCTYPE dc [<!ENTITY e SYSTEM "{secret}">]>' + DC.format("<dc:title>&e;</dc:title>"), "entities"),
        ('<!DOCTYPE dc SYSTEM "{secret}">' + DC.format("<dc:title>&e;</dc:title>"), "entities"),
        ('<!DOCTYPE dc [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + DC.format("<dc:title>&b;</dc:title>"), "entities"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, english, content, cause):
    (secret := tmp_path / "secret").write_text('<!ENTITY e "leaked">')
    (path := tmp_path / "a.xml").write_text(content.replace("{secret}", secret.as_uri()))
    with pytest.raises(UnreadableFile, match=cause):
        cells(path)


@settings(max_examples=60)
@given(cut=st.integers(0, 160), noise=st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, cut, noise):
    content = DC.format("<dc:title>雲朵</dc:title><dc:format>數量：9(頁)</dc:format>").encode()
    (path := tmp_path / "a.xml").write_bytes(content[:cut] + noise + content[cut + 1 :])
    try:
        assert all("館藏號" in row for row in cells(path))
    except UnreadableFile as error:
        assert str(error)
