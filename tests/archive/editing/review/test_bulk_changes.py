import re

from django.urls import reverse
from wagtail.models import PageLogEntry

from archive.catalogue.tree import tree
from archive.models import Job, MoveRequest
from codetables.models import Classification
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_file_item, make_level, make_tape
from tests.support.reviewing import act, assert_sound, card, edit, public_ids, signed_in, stored

ELSEWHERE = {"fonds": "003", "term": "第九屆", "session": "第四次定期大會", "sitting": ""}


def address(record):
    return tree().place_of(stored(record)).level.url


def test_a_cataloguers_change_waits_for_review(cataloguer, reviewer):
    case = make_case(tags=["橋梁", "舊稱"], member=["雲一朵"])
    act(
        cataloguer,
        "change",
        [case],
        jpg_restriction="readers",
        add_tags="交通；水利",
        remove_tags="舊稱",
        submit="on",
        publish="on",
    )
    assert (stored(case).jpg_restriction, stored(case).parts.tags) == ("open", ("橋梁", "舊稱"))
    assert card(case).review == "submitted"
    act(reviewer, "approve", [case])
    assert (card(case).restriction, stored(case).parts.tags) == ("readers", ("橋梁", "交通", "水利"))
    assert stored(case).parts.written("member") == ["雲一朵"]
    assert PageLogEntry.objects.get(page=case, action="yishi.bulk_change").user == cataloguer.user


def test_a_reviewers_change_applies_at_once_and_leaves_a_pending_edit_pending(cataloguer, reviewer):
    plain, edited, draft = make_case(), make_case(), make_case(live=False)
    edit(edited, cataloguer.user, summary="還沒審的案由")
    act(cataloguer, "submit", [edited])
    act(reviewer, "change", [plain, edited, draft], secrecy="secret", publish="on")
    assert public_ids() == set() and not card(plain).has_pending_edit and not card(draft).live
    assert (stored(edited).summary, card(edited).review) == ("請整修雲朵大橋案。", "submitted")
    act(reviewer, "approve", [edited])
    assert (stored(edited).summary, stored(edited).secrecy) == ("還沒審的案由", "secret")
    assert_sound()


def test_a_large_change_runs_as_a_job_and_lists_what_it_left(cataloguer):
    cases = [make_case(live=False) for _ in range(11)]
    act(cataloguer, "submit", cases[:1])
    page = act(cataloguer, "change", {"fonds": "003"}, add_tags="水利")
    assert [stored(case).parts.tags for case in cases] == [()] + [("水利",)] * 10
    assert [problem["id"] for problem in Job.objects.get().result["problems"]] == [cases[0].pk]
    assert cases[0].identifier in page.text
    for case in (cases[1], cases[-1]):
        history = cataloguer.get(reverse("wagtailadmin_pages:history", args=[case.pk])).context["object_list"]
        assert "yishi.bulk_change" in [entry.action for entry in history]


def test_a_new_class_changes_only_an_unpublished_identifier(reviewer):
    motion = Classification.objects.get(name="議員報告案")
    published, draft, item, tape = make_case(), make_case(live=False), make_file_item(), make_tape()
    page = act(reviewer, "change", [published, draft, item, tape], classification=motion.pk, publish="on")
    assert [card(record).classification_id for record in (published, draft, item, tape)] == [motion.pk] * 2 + [0, 0]
    assert (card(published).identifier, card(draft).identifier) == (published.identifier, "003-09-03OA-01-5-4-2-00002")
    assert "分類表" in page.text


def test_a_file_item_follows_its_class_to_another_series(cataloguer, reviewer):
    item = make_file_item()
    act(cataloguer, "change", [item], classification=Classification.objects.get(name="本會大會").pk, submit="on")
    assert address(item) == "/003/files/"
    act(reviewer, "approve", [item])
    assert (address(item), public_ids()) == ("/003/files-0/", {item.pk})
    assert_sound()


def test_a_change_must_change_something(cataloguer):
    assert act(cataloguer, "change", [make_case()]).context["form"].non_field_errors()


def test_the_version_before_a_change_can_be_compared_and_restored(reviewer):
    case = make_case(tags=["橋梁"])
    act(reviewer, "change", [case], add_tags="誤植", publish="on")
    history = reviewer.get(reverse("wagtailadmin_pages:history", args=[case.pk])).text
    first = stored(case).revisions.order_by("pk").first()
    restore = reverse("wagtailadmin_pages:revisions_revert", args=[case.pk, first.pk])
    assert restore in history
    comparison = reviewer.get(re.search(rf'href="([^"]*compare/{first.pk}\.\.\.latest/)"', history)[1])
    assert re.search(r'class="addition">[^<]*誤植', comparison.text)
    Form(reviewer, reviewer.get(restore)).send("publish")
    assert stored(case).parts.tags == ("橋梁",)


def test_a_draft_moves_at_once_and_takes_a_free_number(cataloguer):
    make_case("003/09/04OA")
    draft = make_case(live=False)
    act(cataloguer, "move", [draft], **ELSEWHERE)
    assert (address(draft), card(draft).identifier) == ("/003/09/04OA/", "003-09-04OA-01-0-0-0-00002")
    assert stored(draft).get_latest_revision_as_object().number == 2
    assert_sound()


def test_a_published_record_moves_when_the_move_is_approved(cataloguer, reviewer):
    case = make_case()
    assert reverse("review_move") in cataloguer.get(reverse("wagtailadmin_pages:move", args=[case.pk])).url
    act(cataloguer, "move", [case], **ELSEWHERE, submit="on", publish="on")
    assert address(case) == "/003/09/03OA/" and not tree().nodes[make_level("003/09/04OA").pk].live
    comparison = reviewer.get(reverse("wagtailadmin_pages:revisions_compare", args=[case.pk, "live", "latest"]))
    assert 'class="addition">四' in comparison.text
    act(reviewer, "approve", [case])
    assert (address(case), card(case).identifier, public_ids()) == ("/003/09/04OA/", case.identifier, {case.pk})
    assert stored(case).book == "003-09-04OA-01" and not MoveRequest.objects.exists()
    assert not card(case).has_pending_edit
    assert_sound()


def test_a_move_is_cancelled_by_moving_back(cataloguer, reviewer):
    case = make_case()
    act(cataloguer, "move", [case], **ELSEWHERE)
    act(cataloguer, "move", [case], **ELSEWHERE | {"session": "03OA"})
    act(reviewer, "approve", [case], unsubmitted="on")
    assert address(case) == "/003/09/03OA/"


def test_a_move_stays_within_the_movers_rights(cataloguer, reviewer):
    case, draft, to_other_fonds = make_case(), make_case(live=False), ELSEWHERE | {"fonds": "002"}
    assert "fonds" in act(signed_in("建檔人員", fonds="003"), "move", [draft], **to_other_fonds).context["form"].errors
    act(cataloguer, "move", [case], **to_other_fonds)
    assert not MoveRequest.objects.exists() and not tree().fonds("002").children
    act(reviewer, "move", [case], **to_other_fonds, publish="on")
    assert (address(case), public_ids()) == ("/002/09/04OA/", {case.pk})
    assert_sound()


def test_an_unreadable_meeting_is_named_beside_its_field(cataloguer):
    page = act(cataloguer, "move", [make_case()], fonds="003", term="很久以前", session="", sitting="5")
    assert set(page.context["form"].errors) == {"term", "session"}
