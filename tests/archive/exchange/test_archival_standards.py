"""EAD3 and EAC-CPF 2.0."""

import pytest
from django.core.management import call_command

from archive.models import Secrecy
from authority import merging
from authority.models import Entry, ExternalIdentifier, Post, TermServed, Variant
from codetables.models import Code
from tests.support.exchange import texts, valid
from tests.support.factories import make_case, make_file_item, make_level, make_tape

pytestmark = pytest.mark.django_db
AWKWARD = "甲 <&> \x01𠀀"


def test_finding_aids_of_the_standards_examples_and_awkward_text_validate(shared, tmp_path):
    call_command("import_records", shared / "data/examples", "--publish", verbosity=0)
    make_case(summary=AWKWARD, date_start="1991-00-00", date_end="1992-04-00", tags=["\x01"], relations=["x"])
    make_file_item(history=f"{AWKWARD}\n\n二", scope="範圍", place_names="雲朵鄉", creator="\x02")
    make_tape("003/08", recorded_on=["1986-03-31", "1986-04-00"])
    call_command("export_metadata", "--format", "ead", tmp_path / "fonds")
    call_command("export_metadata", "--format", "ead", "--per-term", tmp_path / "terms")
    assert [path.name for path in (tmp_path / "fonds").glob("*.xml")] == ["003.xml"]
    whole = valid((tmp_path / "fonds/003.xml").read_bytes(), "ead3.xsd")
    parts = [valid(path.read_bytes(), "ead3.xsd") for path in (tmp_path / "terms").glob("*.xml")]
    items = [len(root.findall(".//{*}c[@level='item']")) for root in (whole, *parts)]
    assert (items[0], sum(items[1:]), texts(whole, "quantity")[0], len(parts)) == (7, 7, "7", 4)
    assert "甲 <&> 𠀀" in texts(whole, "unittitle")


def test_a_finding_aid_nests_levels_in_order_and_holds_only_what_is_public(client):
    secret = make_case(summary="密件", secrecy=Secrecy.SECRET)
    later, earlier = make_case("003/09/01EA"), make_case("003/09/03OA/05", relations=[secret.identifier])
    make_case("003/09/04OA", summary="已關閉")
    make_level("003/09/04OA").unpublish()
    response = client.get("/metadata/ead/003/09.xml")
    assert response.streaming
    root = valid(content := response.getvalue(), "ead3.xsd")
    assert texts(root, "unitid") == ["003-09", "03OA", "05", earlier.identifier, "01EA", later.identifier]
    assert root.find(".//{*}dsc/{*}c/{*}c/{*}c").get("level") == "item"
    assert secret.identifier.encode() not in content
    make_level("003/09").unpublish()
    assert [client.get(f"/metadata/ead/{name}.xml").status_code for name in ("003/09", "001", "999")] == [404] * 3


def test_an_authority_record_has_its_variants_dates_posts_and_merged_names(client):
    make_case(member=["甲虛構", "甲虛购"])
    make_case(member=["甲密名"], secrecy=Secrecy.SECRET)
    entry, merged, hidden = (Entry.objects.get(name=name) for name in ("甲虛構", "甲虛购", "甲密名"))
    entry.born, entry.note = "1931-04-00", AWKWARD
    entry.variants = [Variant(name="甲雲朵", kind="courtesy")]
    entry.posts = [Post(title="議長", agency="雲朵縣議會", start="1973-00-00")]
    entry.terms = [TermServed(fonds_code="003", term_code="09", party="雲朵黨")]
    entry.external_identifiers = [ExternalIdentifier(value="Q4115189")]
    entry.save()
    merging.merge(entry.pk, [merged.pk, hidden.pk])
    root = valid(client.get(f"/metadata/eac/{merged.pk}.xml").content, "eac-cpf-2.0.xsd")
    assert texts(root, "part") == ["甲虛構", "甲雲朵", "甲虛购", "臺灣省議會第九屆"]
    assert (texts(root, "recordId"), texts(root, "fromDate")) == ([str(entry.pk)], ["1973", "1931-04"])
    assert client.get(f"/metadata/eac/{hidden.pk}.xml").status_code == 404


def test_only_public_entries_are_exported_or_named_as_successors(tmp_path):
    make_case(agency=["雲朵局", "彩虹局"])
    make_case(agency=["祕密局"], live=False)
    first, second, hidden = (Entry.objects.get(name=name) for name in ("雲朵局", "彩虹局", "祕密局"))
    category = Code.objects.filter(table="agency_category").first()
    Entry.objects.filter(pk=first.pk).update(successor=second, category=category)
    Entry.objects.filter(pk=second.pk).update(successor=hidden)
    call_command("export_metadata", "--format", "eac", tmp_path)
    roots = {int(path.stem): valid(path.read_bytes(), "eac-cpf-2.0.xsd") for path in tmp_path.glob("*.xml")}
    assert {pk: (texts(root, "part"), texts(root, "targetRole")) for pk, root in roots.items()} == {
        first.pk: (["雲朵局", "彩虹局"], ["successor"]),
        second.pk: (["彩虹局", "雲朵局"], ["predecessor"]),
    }
