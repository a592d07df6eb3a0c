"""Asking for files, the reviewer's answer, and the reader's account."""

import datetime

import lxml.html
import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from wagtail.models import PageLogEntry, PageViewRestriction

from archive import access, jobs
from archive.catalogue.deleting import delete_records
from archive.catalogue.levels import home_page
from archive.models import AccessRequest, Feedback, Grant, GrantedView, Job
from home.models import InformationPage
from tests.support.factories import PASSWORD, make_case, make_fonds, make_level, make_user
from tests.support.media_samples import attach_pages, edit
from tests.support.reviewing import edit as save_draft
from tests.support.reviewing import signed_in, stored

pytestmark = pytest.mark.django_db
VISITOR = {"name": "雲小研", "email": "yan@example.org", "password1": PASSWORD, "password2": PASSWORD}
TODAY = access.today().isoformat()


def closed_case(**fields):
    return make_case(**{"jpg_restriction": "closed", "full_text": "雲端紀要", **fields})


def ask(case, client=None, **fields):
    client = client or Client()
    client.answer = client.post(f"/ask/{case.pk}/", {"reason": "撰寫論文", **VISITOR, **fields})
    return client


def reads(client, case):
    return "雲端紀要" in client.get(f"/id/{case.identifier}/").text


def request_page():
    return f"/admin/readers/requests/{AccessRequest.objects.latest('pk').pk}/"


def tick(reviewer, *names):
    labels = lxml.html.fromstring(reviewer.get(request_page()).text).find_class("opening")
    return [label.find("input").get("value") for label in labels if any(n in label.text_content() for n in names)]


def grant(reviewer, *names, **fields):
    return reviewer.post(request_page(), {"grant": "", "until": TODAY, "open": tick(reviewer, *names), **fields})


def test_a_reviewer_grants_part_of_a_request_as_a_logged_opening_and_can_end_it(reviewer):
    first, second = closed_case(), closed_case(jpg_restriction="readers")
    reader = ask(first, others=second.identifier)
    assert not User.objects.get(email=VISITOR["email"]).groups.exists() and not reads(reader, second)
    assert "閱覽申請：1" in reviewer.get("/admin/").text
    for refused in (grant(reviewer), *(grant(reviewer, first.identifier, until=d) for d in ("2001-01-01", "x", ""))):
        assert refused.status_code == 200 and not Grant.objects.exists()
    ticks = tick(reviewer, second.identifier)
    grant(reviewer, first.identifier)
    assert "已由同仁回覆" in reviewer.post(request_page(), {"grant": "", "until": TODAY, "open": ticks}).text
    assert (reads(reader, first), reads(reader, second)) == (True, False)
    entry = PageLogEntry.objects.get(action="yishi.open")
    assert (entry.page_id, entry.user) == (first.pk, reviewer.user) and f"不開放 → 限印，至 {TODAY}" in entry.message
    assert f"至 {TODAY} 止" in reader.get("/account/").text and "雲小研" in reviewer.get("/admin/readers/views/").text
    reviewer.post(request_page(), {"end": ""})
    assert not reads(reader, first) and "授權已結束" in reader.get("/account/").text


def test_a_tick_holds_only_for_the_restriction_that_the_screen_named(reviewer):
    ask(case := closed_case(jpg_restriction="readers"))
    ticks = tick(reviewer, case.identifier)
    edit(case, jpg_restriction="closed")
    reviewer.post(request_page(), {"grant": "", "until": TODAY, "open": ticks})
    assert ticks and not Grant.objects.exists()


def test_a_whole_level_can_be_granted(reviewer):
    case, beside, elsewhere = closed_case(), closed_case(), closed_case(at="003/09/04OA")
    reader = ask(case)
    grant(reviewer, title := make_level().title)
    assert [reads(reader, record) for record in (case, beside, elsewhere)] == [True, True, False]
    assert title in reader.get("/account/").text


def test_the_reviewer_is_told_what_else_keeps_a_page_closed(reviewer, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    case, beside = closed_case(first_page=1, last_page=2), closed_case(first_page=1, last_page=1)
    make_case(first_page=2, last_page=2, secrecy="secret")
    scans, reader = attach_pages(1, 2), ask(case)
    assert "與未公開的案件同頁" in reviewer.get(request_page()).text
    assert "/ask/" in reader.get(f"/files/scans/{scans[1].pk}/screen.jpg").text
    grant(reviewer, case.identifier, beside.identifier)
    assert [reader.get(f"/files/scans/{scans[n].pk}/screen.jpg").status_code for n in (1, 2)] == [200, 403]


def test_only_a_reviewer_of_the_fonds_answers_and_a_refusal_has_its_reason(reviewer, cataloguer):
    reader, stranger = ask(case := closed_case()), signed_in("審核人員", fonds="001")
    for other in (cataloguer, stranger, reader):
        other.post(request_page(), {"grant": "", "until": TODAY, "open": tick(reviewer, case.identifier)})
        assert not any("撰寫論文" in other.get(a).text for a in (request_page(), "/admin/readers/requests/"))
    reviewer.post(request_page(), {"refuse": ""})
    assert AccessRequest.objects.get().state == "waiting"
    reviewer.post(request_page(), {"refuse": "", "answer": "<i>涉及隱私</i>"})
    assert "&lt;i&gt;涉及隱私" in reader.get("/account/").text and not Grant.objects.exists()
    assert "撰寫論文" not in signed_in("閱覽者").get("/account/").text


def test_a_record_that_is_hidden_later_leaves_the_readers_page_and_can_be_deleted(reviewer):
    reader = ask(case := closed_case(summary="雲朵祕辛案"))
    grant(reviewer, case.identifier)
    assert reads(reader, case) and "雲朵祕辛案" in reader.get("/account/").text
    Feedback.objects.create(record=case, subject="error", message="錯字")
    stored(case).unpublish()
    assert not any(trace in reader.get("/account/").text for trace in ("雲朵祕辛案", case.identifier))
    assert delete_records([case.pk]).changed == [case.pk]
    connection.check_constraints()
    assert reviewer.get(request_page()).status_code == 200


@pytest.mark.parametrize("backend", ["dummy", "locmem"])
def test_the_form_does_the_same_whether_or_not_the_address_has_an_account(backend, settings, mailoutbox):
    settings.EMAIL_BACKEND = f"django.core.mail.backends.{backend}.EmailBackend"
    case, known = closed_case(), make_user("審核人員", email="chen@example.org")
    ask(case)
    seen = []
    for email in (known.email, "new@example.org"):
        with CaptureQueriesContext(connection) as queries:
            answer = ask(case, email=email, password1="another long phrase", password2="another long phrase").answer
        seen.append((answer.status_code, answer.url, len(queries)))
    assert seen[0] == seen[1] and not mailoutbox and User.objects.get(pk=known.pk).check_password(PASSWORD)
    assert Job.objects.filter(handler="mail").exists() is (backend == "locmem")


def test_mail_tells_the_reviewers_and_the_reader_and_keeps_no_address(reviewer, mailoutbox):
    User.objects.update(email="chen@example.org")
    make_user("建檔人員", email="lin@example.org")
    ask(case := closed_case())
    grant(reviewer, case.identifier)
    jobs.run_pending()
    assert [mail.to for mail in mailoutbox] == [["chen@example.org"], [VISITOR["email"]], [VISITOR["email"]]]
    assert request_page() in mailoutbox[0].body and AccessRequest.objects.get().reader.username in mailoutbox[1].body
    assert not any(Job.objects.filter(handler="mail").values_list("arguments", flat=True))


def test_bad_requests_are_refused_and_make_no_account():
    case, hidden, foreign = closed_case(), closed_case(secrecy="secret"), closed_case(at="001/01/01OA")
    for others in (hidden.identifier, foreign.identifier, "none"):
        assert f"此全宗查無 {others}。" in ask(case, others=others).answer.text
    faults = [{"reason": "長" * 2001}, {"reason": " "}, {"name": "\0"}, {"email": "x"}, {"password2": "other"}]
    faults += [{"password1": "short", "password2": "short"}, {"others": f"{case.identifier}\n" * 20}]
    assert {ask(case, **fault).answer.status_code for fault in faults} == {200} and not User.objects.exists()
    assert "您已提出申請" in ask(case, ask(case)).answer.text and AccessRequest.objects.count() == 1


@pytest.mark.parametrize("route", ["ask", "feedback"])
def test_the_public_forms_are_throttled(client, throttling, route):
    address = f"/{route}/{closed_case().pk}/"
    assert [client.post(address).status_code for _attempt in range(21)] == [200] * 20 + [429]


def test_a_reader_deletes_their_own_data_and_staff_cannot(reviewer):
    reader = ask(case := closed_case())
    grant(reviewer, case.identifier)
    assert reads(reader, case)
    reader.post("/account/delete/", {"password": "wrong"})
    assert Grant.objects.exists()
    for client in (reader, reviewer):
        client.post("/account/delete/", {"password": PASSWORD})
    assert list(User.objects.all()) == [reviewer.user] and not (
        AccessRequest.objects.exists() or Grant.objects.exists()
    )
    assert GrantedView.objects.get().reader is None and "帳號已刪除" in reviewer.get("/admin/readers/views/").text


def test_a_self_made_account_does_not_open_pages_for_signed_in_users():
    page = home_page().add_child(instance=InformationPage(title="內部須知", slug="inside"))
    PageViewRestriction.objects.create(page=page, restriction_type="login")
    assert [client.get("/inside/").status_code for client in (ask(closed_case()), signed_in("閱覽者"))] == [403, 200]


def test_a_notice_has_the_contact_and_terms_once_a_reviewer_has_published_them(client, cataloguer):
    draft = save_draft(make_fonds(), cataloguer.user, contact="電話 000-0000", terms_of_use="限學術研究")
    address = f"/id/{closed_case().identifier}/"
    assert "申請閱覽" in client.get(address).text
    assert not any(text in client.get(address).text for text in ("000-0000", "限學術研究"))
    form = cataloguer.get(f"/admin/pages/{draft.object_id}/edit/").text
    draft.publish()
    assert all(text in page for text in ("000-0000", "限學術研究") for page in (form, client.get(address).text))


def test_a_grant_lasts_through_its_last_day(reviewer, monkeypatch):
    reader, tomorrow = ask(case := closed_case()), access.today() + datetime.timedelta(1)
    grant(reviewer, case.identifier)
    assert reads(reader, case)
    monkeypatch.setattr(access, "today", lambda: tomorrow)
    assert not reads(reader, case)
