"""Wagtail's own page actions keep the catalogue right, or are off even for a superuser."""

import datetime
import re

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone
from wagtail.actions.copy_page import CopyPageAction
from wagtail.models import Page, PageViewRestriction

from archive.catalogue.levels import home_page
from archive.models import Card, Case, Fonds, Tape, Term
from home.models import HomePage, InformationPage
from tests.support.factories import make_case, make_level, make_user
from tests.support.reviewing import act, assert_sound, card, public_ids, stored

pytestmark = pytest.mark.django_db


@pytest.fixture
def superuser(client):
    client.user = make_user(is_superuser=True)
    client.force_login(client.user)
    return client


def snapshot():
    return list(Page.objects.values_list("pk", "path", "live", "alias_of")), public_ids()


def page_url(name, *pages):
    return reverse(f"wagtailadmin_pages:{name}", args=[page.pk for page in pages])


@pytest.mark.parametrize("alias", [False, True])
def test_nothing_is_copied_or_aliased(superuser, alias):
    case, before = make_case(), snapshot()
    for page in (case, make_level(), home_page()):
        form = {"new_title": "副本", "new_slug": "copy", "new_parent_page": page.get_parent().pk, "copy_subpages": "on"}
        superuser.post(page_url("copy", page), form | ({"alias": "on"} if alias else {}))
        with pytest.raises(PermissionDenied):
            if alias:
                Page.objects.get(pk=page.pk).create_alias(update_slug="copy", user=superuser.user, recursive=True)
            else:
                from_action(Page.objects.get(pk=page.pk), superuser.user)
    assert snapshot() == before


def from_action(page, user):

    CopyPageAction(page, update_attrs={"slug": "copy"}, recursive=True, user=user).execute()


def test_wagtails_move_and_reordering_are_off(superuser):
    case, other, before = make_case(), make_case("003/08/01OA"), snapshot()
    superuser.post(page_url("move_confirm", case, other.get_parent()))
    superuser.post(page_url("move_confirm", make_level(), make_level("003/08")))
    superuser.post(page_url("set_page_position", make_level("003")) + "?position=0")
    assert snapshot() == before


def test_bulk_and_api_actions_are_off(superuser):
    case, draft, destination = make_case(), make_case(live=False), make_level("003/08")
    before = snapshot()
    for page in (case, draft, home_page()):
        for action in ("delete", "move", "publish", "unpublish"):
            url = reverse("wagtail_bulk_action", args=["wagtailcore", "page", action])
            superuser.post(f"{url}?id={page.pk}", {"chooser": destination.pk, "include_descendants": "on"})
        for action in ("copy", "create_alias", "delete", "move", "publish", "unpublish"):
            url = f"/admin/api/main/pages/{page.pk}/action/{action}/"
            assert superuser.post(url, {"destination_page_id": destination.pk}).status_code == 404
    assert snapshot() == before


def test_privacy_cannot_be_set_but_is_obeyed_and_can_be_lifted(reviewer):
    case = make_case()
    for page in (case, make_level()):
        reviewer.post(page_url("set_privacy", page), {"restriction_type": "login"})
        assert not PageViewRestriction.objects.exists()
    for page in (case, make_level(), home_page()):
        PageViewRestriction.objects.create(page=page, restriction_type="login")
        assert public_ids() == set()
        reviewer.post(page_url("set_privacy", page), {"restriction_type": "none"})
        assert public_ids() == {case.pk}
    assert_sound()


def test_no_form_offers_scheduling():
    for model in (Case, Tape, Fonds, Term, HomePage, InformationPage):
        assert not {"go_live_at", "expire_at"} & set(model.get_edit_handler().get_form_class().base_fields)


def test_a_revision_scheduled_by_other_means_is_not_public_early():
    case = make_case(live=False)
    case.go_live_at = timezone.now() + datetime.timedelta(days=1)
    case.save_revision().publish()
    assert public_ids() == set()


def test_withdrawing_a_level_hides_its_records_without_changing_them(reviewer):
    case, session = make_case(), make_level()
    assert "include_descendants" not in reviewer.get(page_url("unpublish", session)).text
    reviewer.post(page_url("unpublish", session), {"include_descendants": "on"})
    make_case()
    assert (public_ids(), card(case).live) == (set(), True)
    stored(session).get_latest_revision().publish(reviewer.user)
    assert len(public_ids()) == 2


def test_only_an_administrator_deletes_and_only_what_is_not_published(cataloguer, reviewer, administrator):
    draft, published = make_case(live=False, user=cataloguer.user), make_case()
    for client in (cataloguer, reviewer):
        client.post(page_url("delete", draft))
        assert not Page.objects.get(pk=draft.pk).permissions_for_user(client.user).can_delete()
    administrator.post(page_url("delete", published))
    assert Card.objects.count() == 2
    act(administrator, "delete", [draft, published])
    assert list(Card.objects.values_list("pk", flat=True)) == [published.pk]
    reviewer.post(page_url("unpublish", published))
    administrator.post(page_url("delete", published))
    assert not Card.objects.exists()
    assert_sound()


def test_a_level_that_holds_records_is_never_deleted(superuser, administrator):
    make_case("003/09/03OA/05", live=False)
    empty, before = make_level("003/08/01OA").get_parent(), snapshot()
    for page in (make_level(), make_level("003"), home_page()):
        superuser.post(page_url("delete", page), {"confirm_site_name": "議事"})
    assert snapshot() == before
    administrator.post(page_url("delete", empty))
    assert not Page.objects.filter(pk=empty.pk).exists()
    with pytest.raises(PermissionDenied):
        make_level("003/09").delete()


def test_information_pages_can_still_be_listed_and_deleted(administrator):
    about = home_page().add_child(instance=InformationPage(title="關於雲朵", slug="clouds"))
    hours = about.add_child(instance=InformationPage(title="開放時間", slug="hours"))
    assert "關於雲朵" in administrator.get(reverse("wagtailadmin_explore", args=[home_page().pk])).text
    listing = reverse("wagtailadmin_explore", args=[about.pk])
    orderings = set(re.findall(r"\?ordering=([\w-]+)", administrator.get(listing).text))
    assert {"ord", "title"} < orderings
    for ordering in orderings | {"_updated_at"}:
        assert "開放時間" in administrator.get(listing, {"ordering": ordering}).text
    administrator.post(page_url("delete", hours))
    assert not Page.objects.filter(pk=hours.pk).exists()
