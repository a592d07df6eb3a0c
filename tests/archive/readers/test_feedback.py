import pytest

from archive import jobs
from archive.models import Feedback
from archive.readers import views
from tests.support.factories import make_case
from tests.support.reviewing import signed_in

pytestmark = pytest.mark.django_db
REPORT = {"subject": "privacy", "message": "<b>有我的住址</b>", "contact": "yan@example.org"}


def test_a_report_reaches_its_own_fonds_and_is_closed_once_with_a_note(client, mailoutbox):
    case = make_case()
    own, stranger = signed_in("建檔人員", fonds="003"), signed_in("審核人員", fonds="001")
    assert f"/feedback/{case.pk}/" in client.get(f"/id/{case.identifier}/").text
    assert "回報已送交" in client.post(f"/feedback/{case.pk}/", REPORT, follow=True).text
    address = f"/admin/readers/reports/{Feedback.objects.get().pk}/"
    assert "民眾回報：1" in own.get("/admin/").text and "民眾回報：" not in stranger.get("/admin/").text
    for page in (address, "/admin/readers/reports/"):
        assert "&lt;b&gt;有我的住址" in own.get(page).text and "住址" not in stranger.get(page).text
    assert stranger.post(address, {"note": "略"}).status_code == 404
    assert [own.post(address, {"note": note}).status_code for note in ("", "已遮蔽", "再一次")] == [200, 302, 200]
    assert list(Feedback.objects.values_list("note", "contact", "closed_by")) == [("已遮蔽", "", own.user.pk)]
    jobs.run_pending()
    assert [(mail.to, "已遮蔽" in mail.body) for mail in mailoutbox] == [([REPORT["contact"]], True)]
    assert "民眾回報：" not in own.get("/admin/").text


def test_reports_are_bounded(client, monkeypatch):
    monkeypatch.setattr(views, "MOST_OPEN_REPORTS", 1)
    address = f"/feedback/{make_case().pk}/"
    faults = ({"message": "長" * 2001}, {"message": ""}, {"subject": "other"}, {"contact": "長" * 255}, {}, {})
    assert [client.post(address, REPORT | fault).status_code for fault in faults] == [200] * 4 + [302, 200]
    assert Feedback.objects.count() == 1
