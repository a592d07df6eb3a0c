import pytest
from django.core.exceptions import ValidationError

from authority.merging import AuthorityError, merge, unmerge
from authority.models import Entry, ExternalIdentifier, Merge, Variant
from authority.profiles import load_profiles
from authority.resolving import merges
from authority.signals import entries_changed
from authority.upkeep import renew_keys
from tests.support.factories import make_user
from tests.support.names import entry, make_entry

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


@pytest.fixture
def trio():
    return [make_entry(name).pk for name in ("林望晴", "林望情", "林忘晴")]


@pytest.fixture
def announced():
    heard = []

    def listen(entry_ids, **kwargs):
        heard.append(entry_ids)

    entries_changed.connect(listen)
    yield heard
    entries_changed.disconnect(listen)


def test_unmerging_in_the_middle_of_a_chain_keeps_the_rest(trio):
    a, b, c = trio
    merge(b, [c])
    merge(a, [b])
    assert merges().family(c) == [a, b, c]
    unmerge(b)
    assert (merges().family(a), merges().family(c)) == ([a], [b, c])


def test_a_merge_is_logged_with_who_and_why_and_so_is_taking_it_back(trio, announced):
    a, b, c = trio
    user = make_user()
    merge(a, [b, c], user=user, reason="誤植")
    unmerge(c, user=user)
    log = Merge.objects.order_by("pk").values_list("other", "user", "reason", "undone_by")
    assert list(log) == [(b, user.pk, "誤植", None), (c, user.pk, "誤植", user.pk)]
    assert announced == [[a, b, c], [a, c]]


def test_bad_merges_are_refused_whole(trio):
    a, b, c = trio
    agency = make_entry("雲朵縣政府", kind="agency").pk
    merge(a, [b])
    for survivor, others, words in [
        (a, [c, a], "with itself"),
        (b, [a], "circle"),
        (a, [c, agency], "person and an agency"),
        (c, [b], "already merged into “林望晴”"),
        (b, [c], "already merged into “林望晴”"),
        (a, [10**30], "no entry"),
        (a, [], "at least two"),
    ]:
        with pytest.raises(AuthorityError, match=words):
            merge(survivor, others)
    with pytest.raises(AuthorityError, match="not merged"):
        unmerge(c)
    assert merges().family(a) == [a, b]


def test_neither_an_old_revision_nor_an_open_form_undoes_or_redoes_a_merge(trio):
    a, b, _ = trio
    opened = entry("林望情")
    before = opened.save_revision()
    merge(a, [b])
    during = entry("林望情").save_revision()
    opened.save()
    before.as_object().save()
    assert entry("林望情").merged_into_id == a
    unmerge(b)
    during.as_object().save()
    assert entry("林望情").merged_into_id is None


def test_history_starts_with_what_linking_made_and_only_names_are_announced(announced):
    edited = make_entry("林望情")
    edited.note = "附註"
    edited.save()
    assert announced == []
    edited.name = "林望晴"
    edited.save()
    edited.variants.add(Variant(name="林晴川"))
    edited.save()
    assert announced == [[edited.pk]] * 2
    assert [revision.content["name"] for revision in edited.revisions] == ["林望情"]


def test_a_revision_opens_after_its_successor_was_deleted():
    later = make_entry("建設局", kind="agency")
    earlier = make_entry("建設科", kind="agency", successor=later)
    revision = earlier.save_revision()
    Entry.objects.update(successor=None)
    later.delete()
    assert revision.as_object().successor is None


def test_impossible_entries_are_refused(trio):
    merge(trio[0], [trio[1]])
    first = make_entry("建設科", kind="agency")
    second = make_entry("建設局", kind="agency", successor=first)
    for base, fields, column in [
        (Entry(name="甲乙"), {"born": "1950", "died": "1949"}, "died"),
        (Entry(name="甲乙"), {"born": "1950-02-30"}, "born"),
        (Entry(), {"name": "‧ ‧"}, "name"),
        (Entry(name="甲乙"), {"successor_id": first.pk}, "successor"),
        (first, {"successor_id": second.pk}, "successor"),
        (entry("林望晴"), {"kind": "agency"}, "kind"),
        (entry("林望情"), {"kind": "agency"}, "kind"),
    ]:
        base.__dict__.update(fields)
        with pytest.raises(ValidationError) as caught:
            base.clean()
        assert list(caught.value.message_dict) == [column]


def test_only_a_real_identifier_or_web_address_becomes_a_link():
    pasted = ExternalIdentifier(value="https://www.wikidata.org/wiki/q42")
    pasted.clean()
    assert (pasted.value, pasted.url) == ("Q42", "https://www.wikidata.org/wiki/Q42")
    assert ExternalIdentifier(source="其他", value="javascript:alert(1)").url == ""
    with pytest.raises(ValidationError):
        ExternalIdentifier(value="42").clean()


def test_a_profile_gathers_the_family_and_names_conflicting_dates():
    keep = make_entry("林望晴", born="1930-00-00", terms=["003-09"])
    agrees = make_entry("林望情", born="1930-04-08", terms=["003-09", "003-08"], variants=["林晴川"])
    profile = load_profiles([[keep.pk, agrees.pk]])[keep.pk]
    assert [variant.name for variant in profile.variants] == ["林晴川", "林望情"]
    assert (list(map(str, profile.terms)), profile.conflicts()) == (["003-08", "003-09"], [])
    differs = make_entry("林忘晴", born="1950-00-00")
    (conflict,) = load_profiles([[keep.pk, differs.pk]])[keep.pk].conflicts()
    assert conflict == "The dates of birth differ: 林望晴 1930, 林忘晴 1950"


def test_keys_are_renewed_when_folding_changes():
    make_entry("黄聽雨", variants=["黄雨"])
    Entry.objects.update(key="黄聽雨")
    Variant.objects.update(key="黄雨")
    renew_keys()
    assert (Entry.objects.get().key, Variant.objects.get().key) == ("黃聽雨", "黃雨")
