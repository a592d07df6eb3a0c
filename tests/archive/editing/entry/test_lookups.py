import pytest
from django.test import Client
from django.urls import reverse

from archive.editing.roles import group_for_fonds
from authority.merging import merge
from authority.models import Entry, TermServed, Variant
from tests.support.entry_form import signed_in
from tests.support.factories import make_case, make_fonds, make_level, make_user

pytestmark = pytest.mark.django_db


def person(name, term=None, council="001", **fields):
    entry = Entry.objects.create(name=name, council=council, **fields)
    if term:
        TermServed.objects.create(entry=entry, fonds_code="003", term_code=term)
    return entry


def address(name, at="003/09"):
    return reverse(f"entry_{name}", args=[make_level(at).pk])


def test_suggestions_put_the_terms_members_first_and_follow_variants_and_merges():
    for number in range(12):
        person(f"黃雲{number}")
    member, kept = person("黃雲朵朵", "09"), person("林霧")
    person("黃雲外", council="900t")
    Variant.objects.create(entry=kept, name="林晨霧")
    merge(kept.pk, [person("林舊名").pk])

    def suggested(typed):
        return [
            item["name"] for item in signed_in().get(address("names"), {"q": typed, "kind": "person"}).json()["items"]
        ]

    assert suggested("黄雲")[0] == member.name and len(suggested("黄雲")) == 10
    assert suggested("晨霧") == suggested("舊名") == ["林霧"]
    assert suggested("雲外") == suggested("%") == suggested("\0") == []


def test_the_checklist_has_the_roster_then_those_named_in_the_term():
    person("雲小明", "09"), person("別屆人", "08")
    make_case("003/09/01OA", member=["雲小明", "林霧"], person=["非議員"])
    make_case("003/08", member=["別屆人"])

    def listed(**asked):
        groups = signed_in().get(address("checklist"), asked).json()["groups"]
        return [[item["name"] for item in group["items"]] for group in groups]

    assert listed() == [["雲小明"], ["林霧"]]
    assert listed(term="8") == [["別屆人"]]


def test_a_pasted_list_is_matched_without_adding_anyone():
    person("黃雲"), person("林霧", born="1901"), person("林霧", born="1950")
    asked = {"role": "member", "names": "黄雲、林霧\n新來者"}
    matches = signed_in().post(address("matches"), asked).json()["matches"]
    assert [match["state"] for match in matches.values()] == ["linked", "unlinked", "new"]
    assert [item["hint"] for item in sorted(matches["林霧"]["candidates"], key=lambda i: i["id"])] == ["1901–", "1950–"]
    assert Entry.objects.count() == 3


def test_lookups_are_for_staff_of_that_fonds(client):
    secret, user = make_case(secrecy="secret", summary="機密的案"), make_user()
    user.groups.add(group_for_fonds("建檔人員", make_fonds("005a")))
    client.force_login(user)
    for outsider in (client, Client(), signed_in("閱覽者")):
        for name in ("names", "checklist", "matches", "related", "upload"):
            assert outsider.post(address(name)).status_code in (302, 403)

    def title(asker):
        return asker.get(address("related", "005a/01"), {"q": secret.identifier}).json()["text"]

    assert title(signed_in()) == "機密的案" != title(client)
