import io
import zipfile

import openpyxl
import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from archive.exchange import union_catalog, zipping
from archive.exchange.markup import element, printable
from archive.models import Name, Scan, Secrecy, Segment, StoredFile
from archive.models.files import Derivation
from codetables.models import Classification
from tests.support.exchange import elements_of, pages, valid
from tests.support.factories import make_case, make_file_item, make_level, make_tape, make_user

COMMON = {
    "creator": "台灣省議會",
    "publisher": "臺灣省諮議會",
    "type": "檔案：件\n型式：文字",
    "language": "中文",
    "rights": "典藏單位：臺灣省諮議會",
}
TABLE_3 = COMMON | {
    "identifier": "0030180162007",
    "subject": "主題：議會組織與議員職權\n人名：魏綸洲",
    "date": "1973-04-26",
    "format": "數量：9(頁)",
    "relation": "總務-總綱-會議-本會大會",
}
TABLE_4 = COMMON | {
    "identifier": "0030180561011",
    "subject": "機關名稱：考選部\n人名：蔡鴻文, 謝東閔",
    "date": "1972-06-21",
    "format": "數量：2(頁)",
    "relation": "總務-總綱-會議-參加各機關會議",
}


def export(format_name, folder, *flags):
    output = io.StringIO()
    call_command("export_metadata", "--format", format_name, folder, *flags, stdout=output)
    return output.getvalue()


def exported(client, record):
    return elements_of(valid(client.get(f"/metadata/records/{record.identifier}.xml").content, "oai-all.xsd"))


def test_the_standards_two_items_export_as_tables_3_and_4_through_every_outlet(db, shared, tmp_path):
    source = shared / "data/examples/files.xlsx"
    call_command("import_records", source, "--publish", verbosity=0)
    header, *rows = openpyxl.load_workbook(source).active.values
    tables = [table | {"title": row[header.index("題名")]} for table, row in zip((TABLE_3, TABLE_4), rows, strict=True)]
    export("dc", tmp_path / "dc")
    export("dacatalog", tmp_path / "da")
    for table in tables:
        name = f"{table['identifier']}.xml"
        assert elements_of(valid((tmp_path / "dc" / name).read_bytes(), "oai-all.xsd")) == table
        assert elements_of(etree.parse(tmp_path / "da" / name).find("MetaDesc")) == table
    assert [elements_of(metadata[0]) for metadata in next(pages()).iter("{*}metadata")] == tables


def test_a_case_maps_with_its_dates_pages_class_and_names_but_no_petitioner(db, client):
    fields = {"date_start": "1991-04-00", "date_end": "1991-05-02", "first_page": 9, "last_page": 12}
    names = {"member": ["甲虛構"], "cosigner": ["乙範例", "甲虛構"], "agency": ["雲朵縣政府"], "petitioners": "丁私人"}
    class_id = Classification.objects.get(name="議員報告案").pk
    case = make_case(case_type="gazette", classification_id=class_id, tags=["交通", "橋梁"], **fields, **names)
    assert exported(client, case) == {
        "title": "請整修雲朵大橋案。",
        "creator": "臺灣省議會",
        "subject": "主題：交通, 橋梁\n機關名稱：雲朵縣政府\n人名：甲虛構, 乙範例",
        "publisher": "臺灣省諮議會",
        "date": "1991-04/1991-05-02",
        "type": "公報：案\n型式：文字",
        "format": "數量：4(頁)",
        "identifier": case.identifier,
        "relation": "提案-決議案辦理情形-議員報告案",
        "rights": "典藏單位：臺灣省諮議會",
    }
    bare = exported(client, make_case())
    assert (bare["subject"], bare["format"], bare["type"]) == ("議會檔案", "數量：1(案)", "議事錄：案\n型式：文字")


def test_a_tape_maps_with_each_date_and_only_its_public_relations(db, client):
    shown, hidden = make_case(), make_case(secrecy=Secrecy.SECRET)
    tape = make_tape(
        summary="雲朵大橋",
        length=3405,
        recorded_on=["1986-03-31"],
        segments=[Segment(("甲虛構",), 0, 60, "1986-04-01")],
        relations=[shown.identifier, hidden.identifier],
    )
    elements = exported(client, tape)
    assert [elements[name] for name in ("title", "description", "date", "type", "format", "relation")] == [
        "臺灣省議會第八屆第一次定期大會第五次會議民政質詢第1卷",
        "雲朵大橋",
        "1986-03-31\n1986-04-01",
        "錄影帶：卷\n型式：動態影像",
        "片長：00:56:45",
        shown.identifier,
    ]


def test_an_unlinked_name_leaves_as_written(db, client):
    case = make_case()
    case.set_parts(case.parts._replace(names=(Name("member", "某議員"), Name("agency", "某局"))))
    case.save_revision().publish()
    assert exported(client, case)["subject"] == "機關名稱：某局\n人名：某議員"


def test_the_envelope_has_no_namespace_and_an_icon_only_for_an_open_image(db, tmp_path, settings):
    settings.SITE_URL = "https://archive.example"
    items = [make_file_item(page_count=1, jpg_restriction=rule) for rule in ("open", "no_print")]
    master = StoredFile.objects.create(path="x", sha256="0", size=1)
    for item in items:
        Scan.objects.create(master=master, fonds="003", book=item.pk, kind="file", page=1, state=Derivation.READY)
    export("dacatalog", tmp_path)
    shown, closed = (etree.parse(tmp_path / f"{item.identifier}.xml").getroot() for item in items)
    assert [shown.tag, *(part.tag for part in shown)] == ["DACatalog", "AdminDesc", "MetaDesc"]
    assert [node.tag for node in shown[0]] == ["Project", "Catalog", "DigiArchiveID", "Hyperlink", "ICON"]
    assert (len(shown[1]), shown[1][0].tag, set(shown[0][0].attrib)) == (15, "Title", {"Creator", "GenDate"})
    assert shown.findtext(".//Hyperlink") == f"https://archive.example/id/{items[0].identifier}/"
    assert shown.findtext(".//ICON").startswith("https://archive.example/")
    assert closed.find(".//ICON") is None


def test_an_incomplete_record_is_reported_and_left_out_of_the_union_catalog(db, tmp_path, english):
    whole, pageless, tape = make_file_item(page_count=2), make_file_item(), make_tape()
    output = export("dacatalog", tmp_path)
    assert [path.stem for path in tmp_path.glob("*.xml")] == [whole.identifier]
    for text in (output, (tmp_path / "report.log").read_text()):
        assert f"{pageless.identifier}\tFormat (格式) is required, and the field “實體描述—數量” is empty." in text
        assert f"{tape.identifier}\tFormat (格式) is required, and the field “片長” is empty." in text
    export("dc", tmp_path / "dc")
    assert "format" not in elements_of(etree.parse(tmp_path / "dc" / f"{pageless.identifier}.xml").getroot())


def test_exporting_again_removes_withdrawn_records_and_nothing_else(db, tmp_path):
    kept, withdrawn = make_case(), make_case(identifier="../escape")
    make_case(live=False)
    (tmp_path / "mine.xml").write_text("mine")
    export("dc", tmp_path)
    assert len(list(tmp_path.glob("*.xml"))) == 3
    withdrawn.unpublish()
    export("dc", tmp_path)
    assert {path.stem for path in tmp_path.glob("*.xml")} == {kept.identifier, "mine"}


def test_bad_arguments_get_a_plain_message(db, tmp_path, english):
    (tmp_path / "file").touch()
    for arguments, message in {
        ("dc", tmp_path / "file"): "Cannot write to the folder",
        ("dc", tmp_path, "--fonds", "999"): "There is no fonds 999",
        ("dc", tmp_path, "--per-term"): "only with --format ead",
    }.items():
        with pytest.raises(CommandError, match=message):
            export(*arguments)


@given(st.text(st.characters() | st.sampled_from("<&>\"'\r\n\t\x00\x0b\ud800\ufffe]𠀀")))
def test_any_text_gives_well_formed_xml_that_reads_back(text):
    node = etree.fromstring(element("a", text, b=text).encode())
    assert (node.text or "", node.get("b", "")) == (printable(text), printable(text))


@pytest.mark.parametrize("count", [0, 3, 65_536])
def test_a_streamed_zip_opens_with_any_number_of_members(count):
    content = b"".join(zipping.zip_stream((f"檔{n}.xml", [b"a", str(n).encode()]) for n in range(count)))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert len(archive.namelist()) == count
        assert [archive.read(name) for name in archive.namelist()[-1:]] == [f"a{count - 1}".encode()][:count]


class TestAdmin:
    @pytest.fixture(autouse=True)
    def cataloguer(self, db, client):
        client.force_login(make_user("建檔人員"))
        client.cookies["django_language"] = "en"

    def test_the_preview_follows_table_3_and_says_why_a_record_stays_out(self, client):
        item = make_file_item(live=False, creator="<b>雲朵</b>", date="1973-00-00")
        response = client.get(f"/admin/union-catalog/records/{item.pk}/")
        labels = [label for label, _text in response.context["rows"]]
        assert labels == ["資料識別", "資料類型", "著作者", "主題與關鍵字", "出版者", "日期", "管理權"]
        for text in ("It has not been published.", "實體描述—數量", "&lt;b&gt;雲朵", "引用這筆典藏"):
            assert text in response.text
        assert response.request["PATH_INFO"] in client.get(f"/admin/pages/{item.pk}/edit/").text

    def test_a_pending_edit_can_be_previewed(self, client):
        case = make_case()
        case.summary = "待審的案由。"
        case.save_revision()
        address = f"/admin/union-catalog/records/{case.pk}/"
        assert "待審的案由。" not in client.get(address).text
        assert "待審的案由。" in client.get(f"{address}?pending").text

    def test_a_levels_report_and_zip_hold_only_its_public_records(self, client):
        case, tape = make_case(), make_tape("003/09/03OA")
        make_case(live=False), make_case("003/10"), make_tape("003/09/03OA", live=False)
        address = f"/admin/union-catalog/levels/{make_level('003/09').pk}/"
        assert [item.record.pk for item, _reasons in client.get(address).context["rows"]] == [tape.pk]
        with zipfile.ZipFile(io.BytesIO(client.get(f"{address}dacatalog.zip").getvalue())) as archive:
            assert archive.namelist() == [f"{case.identifier}.xml", "report.log"]
            assert tape.identifier in archive.read("report.log").decode()
            assert union_catalog.CATALOG_ROOT in archive.read(archive.namelist()[0]).decode()

    def test_an_account_without_the_fonds_is_turned_away(self, client):
        case, level = make_case(live=False), make_level()
        client.force_login(make_user("權威檔維護人員"))
        for address in (f"records/{case.pk}/", f"levels/{level.pk}/", f"levels/{level.pk}/dc.zip"):
            assert client.get(f"/admin/union-catalog/{address}").status_code in (302, 404)
