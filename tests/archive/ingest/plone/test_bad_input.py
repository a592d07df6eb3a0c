import json
import re
import subprocess

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from archive.ingest.plone import json_stream, rich_text
from archive.models import Import
from archive.spreadsheets.sheet import UnreadableFile

ITEM = {"@id": "/fonds", "@type": "Folder", "UID": "a", "review_state": "published"}
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=8,
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (json.dumps([ITEM])[:-8], "truncated"),
        ("[\n{]", "Line 2"),
        ("[" * 100_000, "JSON"),
        ("[]", "no Plone export"),
        ('[{"name": "x"}]', "not what a Plone export holds"),
        (json.dumps([ITEM, ITEM]), "no UID or path of its own"),
        (json.dumps([ITEM | {"@id": "/other"}]), "“/fonds”, which is not in the export"),
    ],
    ids=lambda value: value[:12],
)
def test_a_damaged_export_is_refused_with_its_cause(migrate, tmp_path, content, cause):
    (tmp_path / "Plone.json").write_text(content)
    with pytest.raises(CommandError, match=cause):
        migrate(tmp_path)
    assert not Import.objects.exists()


@pytest.mark.parametrize("way", ["data file", "blob", "absolute blob", "link"])
def test_no_path_in_an_export_reaches_outside_it(migrate, tmp_path, way):
    (outside := tmp_path / "outside.json").write_text(json.dumps(ITEM))
    (content := tmp_path / "export/content").mkdir(parents=True)
    (content / "link").symlink_to(outside)
    blob = {"blob": "../../outside.json", "absolute blob": str(outside)}.get(way, "link")
    (content / "data.json").write_text(json.dumps(ITEM | {"file": {"filename": "a", "blob_path": blob}}))
    listed = "../../outside.json" if way == "data file" else "data.json"
    (content / "__metadata__.json").write_text(json.dumps({"_data_files_": [listed]}))
    with pytest.raises(CommandError, match="outside it"):
        migrate(content.parent)


@pytest.mark.system
def test_a_chinese_file_name_in_an_ascii_locale_is_blamed_on_the_locale(yishi, tmp_path):
    (content := tmp_path / "content").mkdir()
    (content / "__metadata__.json").write_text(json.dumps({"_data_files_": ["提案.json"]}))
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(**yishi("import_plone", tmp_path, "--dry-run", **ascii_locale), capture_output=True)
    assert done.returncode == 1 and "UTF-8 語系" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"案由"', "案由", "not valid TOML"),
        ('"案由"', '"案甶"', "Did you mean “案"),
        ('code = "900p"', "", "“fonds.code” is missing"),
        ('"900p"', '"甲"', "fonds code"),
        ('as = "level"', 'as = "levels"', "Did you mean “level”"),
        ("otherwise", "otherwize", "Did you mean “otherwise”"),
        ('as = "level"', "as = 1", "wrong kind of value"),
    ],
)
def test_a_faulty_mapping_is_refused_with_its_cause(migrate, export, documented_mapping, old, new, cause):
    with pytest.raises(CommandError, match=cause):
        migrate(export({}), mapping=documented_mapping.replace(old, new))


def test_a_real_run_needs_a_mapping_and_an_export(migrate, tmp_path):
    with pytest.raises(CommandError, match="A mapping is needed"):
        call_command("import_plone", tmp_path)
    with pytest.raises(CommandError, match="no file or folder"):
        migrate(tmp_path / "missing")


@settings(max_examples=60)
@given(
    fields=st.dictionaries(
        st.sampled_from(
            [
                "title",
                "text",
                "subjects",
                "effective",
                "parent",
                "file",
                "created",
                "councillors",
                "term_number",
                "review_state",
            ]
        ),
        JSON,
    )
)
def test_any_value_in_any_field_is_placed_or_listed(migrate, export, fields):
    report = migrate(export({"/fonds/term-1/a": {"@type": "assembly_case", **fields}}), "--dry-run")
    assert report["created"] + report["rejected"] == 1


@given(
    values=st.lists(JSON, max_size=4),
    indent=st.sampled_from([None, 1]),
    chunk=st.integers(1, 9),
    cut=st.integers(1, 30),
)
def test_json_reads_the_same_in_any_size_of_chunk_and_truncation_is_noticed(
    tmp_path, monkeypatch, values, indent, chunk, cut
):
    monkeypatch.setattr(json_stream, "CHUNK", chunk)
    (path := tmp_path / "a.json").write_text(text := json.dumps(values, indent=indent))
    assert list(json_stream.json_values(path)) == values
    path.write_text(text[:-cut])
    with pytest.raises(UnreadableFile):
        list(json_stream.json_values(path))


PIECES = [
    "<p>",
    "</p>",
    "<b>",
    "</b>",
    "<ul>",
    "</ul>",
    "<li>",
    "<td>",
    "<script>",
    "</script>",
    "<![if]>",
    "<![",
    "<!--",
    "-->",
    "&amp;",
    "&#0;",
    "<",
    '"',
    "字",
    "</a>",
    "<a/href=javascript:x>",
    "<a/href='http://a\"b'>",
    "<img/onerror=x>",
    "<embed/src=x>",
    "<svg/onload=x>",
]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_html_becomes_well_formed_text_with_only_harmless_markup(source):
    html = rich_text.safe_html(source, lambda _link: None)
    for node in etree.fromstring(f"<p>{html}</p>").iter():
        assert node.tag in ("p", "b", "a", "ul", "li", "br")
        assert all(name == "href" and re.match("https?:", value) for name, value in node.attrib.items())
    assert html.count("字") == rich_text.plain_text(source, lambda _link: True).count("字")
