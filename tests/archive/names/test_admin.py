import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from lxml import html
from wagtail.test.utils.form_data import inline_formset, nested_form_data

from archive import jobs
from archive.catalogue.name_links import link_names
from archive.catalogue.tree import tree
from archive.models import NameUse
from archive.names import suggesting
from archive.names.admin import splitting
from authority.merging import merge
from authority.models import DistinctPair, Entry, Merge
from authority.resolving import merges
from tests.support.factories import make_case
from tests.support.names import entry, linked, make_entry
from tests.support.reviewing import signed_in, stored

pytestmark = pytest.mark.django_db


@pytest.fixture
def keeper():
    return signed_in("權威檔維護人員")


def url(page, *args, **query):
    return reverse(f"entries:{page}", args=args, query=query)


def form_data(name, variants=(), terms=(), **fields):
    rows = {"variants": variants, "terms": terms, "posts": (), "external_identifiers": ()}
    formsets = {relation: inline_formset(list(items)) for relation, items in rows.items()}
    return nested_form_data({"name": name, "kind": "person", "council": "001", **fields, **formsets})


def test_an_entry_is_made_edited_and_restored_with_its_history(keeper):
    terms = [{"fonds_code": "3", "term_code": "第九屆"}]
    keeper.post(url("add"), form_data("林望晴", [{"name": "林晴川", "kind": "courtesy"}], terms, born="民國19年4月8日"))
    made = entry("林望晴")
    assert (made.born, str(made.terms.get()), made.variants.get().key) == ("1930-04-08", "003-09", "林晴川")
    refused = keeper.post(url("edit", made.pk), form_data("林望晴", terms=[{"fonds_code": "?"}], born="去年"))
    assert refused.status_code == 200 and "去年" in refused.context["form"].errors["born"][0]
    keeper.post(url("edit", made.pk), form_data("林改名"))
    first, second = entry("林改名").revisions.order_by("pk")
    assert "林改名" in keeper.get(url("revisions_compare", made.pk, first.pk, second.pk)).text
    restoring = keeper.get(url("revisions_revert", made.pk, first.pk))
    assert restoring.context["form"].instance.name == "林望晴"
    assert not keeper.get(url("edit", made.pk)).context["autosave_enabled"]


def test_a_merged_entry_leaves_the_list_and_the_chooser_but_finds_its_survivor(keeper):
    make_case(member=["林望晴", "林望情", "高遠嵐"])
    merge(entry("林望晴").pk, [entry("林望情").pk], reason="<i>誤植")
    chooser = reverse(Entry.snippet_viewset.chooser_viewset.get_url_name("choose_results"))
    for query, names in (("", ["林望晴", "高遠嵐"]), ("望情", ["林望晴"])):
        assert [found.name for found in keeper.get(url("list", q=query)).context["object_list"]] == names
        assert [found.name for found in keeper.get(chooser, {"q": query}).context["results"]] == names
    assert list(keeper.get(url("list", show="merged")).context["object_list"]) == [entry("林望情")]
    unused = make_entry("周秋霽")
    assert list(keeper.get(url("list", show="unused")).context["object_list"]) == [unused]
    for address in (url("merges"), url("history", entry("林望晴").pk), url("inspect", entry("林望晴").pk)):
        assert "&lt;i&gt;誤植" in keeper.get(address).text


def test_several_entries_are_previewed_and_merged_at_once(keeper):
    make_case(member=["林望情", "林忘晴"])
    make_case(member=["林望情"])
    Entry.objects.filter(name="林望情").update(born="1930-00-00")
    ids = [make_entry("林望晴", born="1950-00-00").pk, entry("林望情").pk, entry("林忘晴").pk]
    action = reverse("wagtail_bulk_action", args=["authority", "entry", "merge_entries"], query={"id": ids})
    preview = keeper.get(action, follow=True).context
    assert (preview["records"], preview["survivor"]) == (2, entry("林望情"))
    assert [
        words in text for words, text in zip(["生年", "共同簽署 1", "未公開"], preview["warnings"], strict=True)
    ] == [True] * 3
    keeper.post(url("merge", id=ids), {"survivor": ids[0], "reason": "同一人"})
    assert merges().family(ids[0]) == sorted(ids, key=lambda pk: (pk != ids[0], pk))
    assert set(Merge.objects.values_list("user", "reason")) == {(keeper.user.pk, "同一人")}


def test_refused_merges_come_back_with_their_reason(keeper):
    ids = [make_entry("林望晴").pk, make_entry("建設局", kind="agency").pk]
    for response, words in [
        (keeper.get(url("merge", id=ids)), "人物與機關不能合併"),
        (keeper.post(url("merge", id=ids), {"survivor": ids[0]}, follow=True), "人物與機關不能合併"),
        (keeper.post(url("merge", id=ids), {"survivor": "x"}, follow=True), "請選擇要保留的款目"),
        (keeper.post(url("merge", id=[999]), follow=True), "沒有編號為 999"),
        (keeper.post(url("unmerge", ids[0]), follow=True), "並未併入"),
        (keeper.get(url("split", 9 * 10**9), follow=True), "沒有編號"),
    ]:
        assert words in response.text
    assert not Merge.objects.exists()


def test_not_the_same_takes_a_pair_off_the_queue_until_it_is_taken_back(keeper):
    ids = [make_entry(name).pk for name in ("林望晴", "林望情")]
    assert len(keeper.get(url("suggestions")).context["pairs"]) == 1
    assert keeper.post(url("suggestions"), {"id": ids}, follow=True).context["pairs"] == []
    assert "林望情" in keeper.get(url("distinct")).text
    keeper.post(url("distinct"), {"pair": DistinctPair.objects.get().pk})
    assert len(keeper.get(url("suggestions")).context["pairs"]) == 1


def test_a_large_file_is_searched_in_the_background(keeper, monkeypatch):
    monkeypatch.setattr(suggesting, "QUICK_SEARCH", 0)
    make_entry("林望晴"), make_entry("林望情")
    assert keeper.get(url("suggestions")).context["is_stale"]
    job = keeper.post(url("suggestions"), {"search": ""}).url
    jobs.run_pending()
    shown = keeper.get(job, follow=True).context
    assert (len(shown["pairs"]), shown["is_stale"]) == (1, False)


def test_a_maintainer_reads_and_moves_only_records_of_fonds_open_to_them(keeper):
    hidden = make_case(member=["林望晴", "林議員"], summary="祕案", live=False)
    make_case(member=["林望情"])
    ids = [entry("林望晴").pk, entry("林望情").pk]
    use = NameUse.objects.get(written="林議員").pk
    pages = [url("suggestions"), url("merge", id=ids), url("inspect", ids[0]), url("split", ids[0]), url("settle", use)]
    assert not any("祕案" in keeper.get(page, follow=True).text for page in pages)
    assert keeper.get(url("unlinked")).context["lines"] == []
    keeper.post(url("split", ids[0]), {"record": hidden.pk, "entry": ids[1]})
    assert linked(hidden) == [ids[0], None]
    keeper.user.groups.add(*signed_in("建檔人員", fonds="003").user.groups.all())
    assert all("祕案" in keeper.get(page).text for page in pages)


@pytest.mark.parametrize(("group", "found"), [("權威檔維護人員", "林望晴"), ("建檔人員", "林望晴提案")])
def test_the_dashboard_searches_what_its_user_may_open(group, found):
    make_case(summary="林望晴提案", member=["林望晴"])
    client = signed_in(group)
    (address,) = html.fromstring(client.get("/admin/").text).xpath("//main//form[@role='search']/@action")

    results = client.get(address, {"q": "望晴"})

    assert results.status_code == 200
    assert found in results.text


def test_a_cataloguer_may_look_but_not_change():
    client, ids = signed_in("建檔人員"), [make_entry(name).pk for name in ("林望晴", "林望情")]
    assert [client.get(page).status_code for page in (url("list"), url("inspect", ids[0]))] == [200, 200]
    pages = ["suggestions", "distinct", "merges", "unlinked", "roster", "add"]
    pages = [*map(url, pages), url("merge", id=ids), *(url(p, ids[0]) for p in ("unmerge", "split", "settle", "edit"))]
    for page in pages:
        assert client.get(page).url == client.post(page, {"survivor": ids[0], "id": ids}).url == "/admin/"
    assert not Merge.objects.exists()


def test_an_entry_in_use_cannot_be_deleted_singly_or_in_bulk(keeper):
    record = make_case(member=["林望晴"], agency=["建設局：局長：江築虹"])
    draft = stored(record)
    names = link_names(draft.parts.names, {"cosigner": ["待審者"]}, tree().place_of(draft))
    draft.set_parts(draft.parts._replace(names=names))
    draft.save_revision()
    merge(make_entry("周秋霽").pk, [make_entry("周秋齊").pk])
    make_entry("工務科", kind="agency", successor=make_entry("工務局", kind="agency"))
    unused, before = make_entry("無人用"), Entry.objects.count()
    bulk = reverse("wagtail_bulk_action", args=["authority", "entry", "delete"])
    for name in ("林望晴", "建設局", "待審者", "周秋霽", "周秋齊", "工務局"):
        for address in (url("delete", entry(name).pk), f"{bulk}?id={unused.pk}&id={entry(name).pk}"):
            assert "不能刪除" in keeper.post(address, follow=True).text
    assert Entry.objects.count() == before
    assert keeper.get(url("delete", unused.pk)).status_code == 200
    keeper.post(f"{bulk}?id={unused.pk}")
    assert Entry.objects.count() == before - 1


@pytest.mark.parametrize("quick", [300, 0])
def test_a_terms_records_are_split_off_to_a_new_namesake(keeper, monkeypatch, quick):
    monkeypatch.setattr(splitting, "QUICK_RELINK", quick)
    early, late = make_case(at="003/01/01OA", member=["林望晴"]), make_case(member=["林望晴"])
    source = entry("林望晴").pk
    address = url("split", source, level=tree().place_of(late).node("term").id)
    assert keeper.post(address, {"all": "1"}).context["form"].errors
    keeper.post(address, {"all": "1", "new_name": "林望晴"})
    jobs.run_pending()
    assert (linked(early), linked(late)) == ([source], [Entry.objects.exclude(pk=source).get().pk])


class TestQueue:
    @pytest.fixture
    def namesakes(self):
        return [make_entry("林望晴", born=born) for born in ("1930-00-00", "1950-00-00")]

    def waiting(self, keeper):
        return [(name.written, name.records, fits) for name, fits in keeper.get(url("unlinked")).context["lines"]]

    def test_a_choice_links_one_term_and_can_settle_it_for_later_records(self, keeper, namesakes):
        ninth = [make_case(member=["林望晴"]) for _ in range(2)]
        make_case(at="003/01/01OA", member=["林望晴"])
        assert self.waiting(keeper) == [("林望晴", 2, 2), ("林望晴", 1, 2)]
        address = url("settle", ninth[0].name_uses.get().pk)
        assert len(keeper.get(address).context["candidates"]) == 2
        keeper.post(address, {"candidate": namesakes[1].pk, "served": "1"})
        assert [linked(record) for record in (*ninth, make_case(member=["林望晴"]))] == [[namesakes[1].pk]] * 3
        assert self.waiting(keeper) == [("林望晴", 1, 2)]
        assert keeper.get(address).url == url("unlinked")

    def test_only_ticked_records_are_linked(self, keeper, namesakes):
        ticked, left = (make_case(member=["林望晴"]) for _ in range(2))
        keeper.post(url("settle", left.name_uses.get().pk), {"entry": namesakes[0].pk, "record": ticked.pk})
        assert (linked(ticked), linked(left)) == ([namesakes[0].pk], [None])

    def test_a_roster_makes_waiting_names_clear(self, keeper, namesakes):
        record = make_case(member=["林望晴"])
        roster = SimpleUploadedFile("名冊.csv", "姓名,生年,全宗號,屆別\n林望晴,1950,003,9".encode("big5"))
        assert keeper.post(url("roster"), {"file": roster}).context["report"].updated == 1
        keeper.post(url("unlinked"))
        assert linked(record) == [namesakes[1].pk]

    def test_what_is_no_name_leaves_the_queue_until_it_is_returned(self, keeper):
        address = url("settle", make_case(member=["全體議員"]).name_uses.get().pk)
        keeper.post(address, {"dismiss": ""})
        assert self.waiting(keeper) == []
        keeper.post(address, {"undismiss": ""})
        assert self.waiting(keeper) == [("全體議員", 1, 0)]
