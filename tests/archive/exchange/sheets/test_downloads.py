import datetime
import io
import zipfile

import pytest
from django.urls import reverse

from archive import jobs
from archive.editing.roles import group_for_fonds
from archive.exchange.sheets import downloads
from archive.exchange.sheets.admin import exports
from archive.models import Job, Related, Segment
from archive.spreadsheets.writers.output import FORMATS
from tests.support.factories import make_case, make_fonds, make_level, make_tape, make_user
from tests.support.workbooks import downloaded, records_in

pytestmark = pytest.mark.django_db
NEXT_YEAR = datetime.date.today() + datetime.timedelta(days=400)


@pytest.fixture(autouse=True)
def in_english(client):
    client.cookies["django_language"] = "en"


def level_url(address="003", file_format="csv"):
    return reverse("download_level", args=[make_level(address).pk, file_format])


def titles(response, file_format="csv"):
    return [record["案由"] for record in records_in(downloaded(response), file_format)]


def staff_of(client, code):
    user = make_user()
    user.groups.add(group_for_fonds("建檔人員", make_fonds(code)))
    client.force_login(user)


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_public_download_holds_only_public_records_fields_and_links_even_for_staff(client, file_format):
    hidden = [
        make_case(summary="隱藏草稿", live=False),
        make_case(summary="隱藏密件", secrecy="confidential"),
        make_case(summary="隱藏未到期", opens_on=NEXT_YEAR),
        make_case("003/08/01OA", summary="隱藏層級"),
        make_tape("003/09/03OA", summary="隱藏影帶", live=False),
    ]
    make_level("003/08").unpublish()
    twin = make_case(summary="公開的另一案")
    links = [Related(record.identifier, "隱藏關聯名", "隱藏敘述") for record in hidden] + [
        Related(twin.identifier, "", "同案")
    ]
    make_case(summary="公開案", relations=links, user=make_user(username="隱藏登錄者"))
    make_tape("003/09/03OA", segments=[Segment(("甲一郎",), 0, 60, continues_on=hidden[-1].identifier)])
    client.force_login(make_user("審核人員"))
    for url in (level_url(file_format=file_format), reverse("download_search", args=[file_format])):
        records = records_in(downloaded(client.get(url)), file_format)
        assert len(records) == 3
        assert not [text for text in ("隱藏", *(record.identifier for record in hidden)) if text in str(records)]
        assert {"登錄者", "機密等級", "開放日期"}.isdisjoint(records[0])
        assert next(record for record in records if record.get("案由") == "公開案")["關聯號"] == twin.identifier


def test_a_level_that_is_not_public_has_no_download(client):
    make_case(live=False)
    assert client.get(level_url("003/09")).status_code == 404
    assert client.get(reverse("download_level", args=[9_999_999_999, "csv"])).status_code == 404


def test_a_search_downloads_its_results(client):
    make_case(summary="整修堤防"), make_case(summary="增設路燈")
    assert titles(client.get(reverse("download_search", args=["ods"]), {"q": "堤防"}), "ods") == ["整修堤防"]
    assert client.get(reverse("download_search", args=["ods"]), {"q": "堤" * 5_000}).status_code == 400


def test_pages_offer_every_format_and_state_the_limit_which_holds(client, monkeypatch):
    make_case(summary="堤防甲"), make_case(summary="堤防乙")
    for url in ("/003/09/03OA/", "/search/?q=堤防"):
        page = client.get(url).text
        assert "at most 10,000" in page and ".ods" in page and ".xlsx" in page and "/admin/exports/" not in page
    monkeypatch.setattr(downloads, "PUBLIC_LIMIT", 2)
    assert len(titles(client.get(level_url()))) == 2
    make_case()
    response = client.get(level_url())
    assert response.status_code == 400 and "at most 2 records" in response.text


def test_staff_export_a_level_a_listing_and_a_search_of_their_own_fonds_alone(client):
    make_case(summary="堤防草稿", live=False), make_case(summary="路燈"), make_case("001/01/01OA", summary="他處堤防")
    staff_of(client, "003")

    def export(name, **query):
        return client.get(reverse(name), {"format": "csv", **query})

    assert titles(export("export_level")) == titles(export("export_level", level=make_level("003/09").pk))
    assert titles(export("export_level")) == ["堤防草稿", "路燈"]
    assert titles(export("export_listing", state="draft")) == titles(export("export_search", q="堤防")) == ["堤防草稿"]
    for refused in (
        export("export_level", level=make_fonds("001").pk),
        export("export_level", format="pdf"),
        export("export_listing", state="nonsense"),
    ):
        assert refused.url == reverse("exports")
    for page in ("/003/09/03OA/", reverse("wagtailadmin_explore", args=[make_level().pk])):
        assert f"{reverse('export_level')}?level={make_level().pk}" in client.get(page).text


def test_a_large_export_is_one_job_whose_file_only_its_owner_gets(client, monkeypatch):
    monkeypatch.setattr(exports, "WRITTEN_AT_ONCE", 1)
    make_case("003/09/01OA"), make_case("003/09/02OA")
    staff_of(client, "003")
    assert "Records: 2" in client.get(reverse("export_level"), {"format": "ods"}).text
    for _click in range(2):
        client.post(reverse("export_level"), {"format": "ods", "by_session": "on"})
    jobs.run_pending()
    job = Job.objects.get()
    url = reverse("export_file", args=[job.pk])
    assert (job.done, job.total) == (2, 2) and url in client.get(reverse("exports")).text
    archive = zipfile.ZipFile(io.BytesIO(downloaded(client.get(url))))
    assert {name: len(records_in(archive.read(name), "ods")) for name in archive.namelist()} == {
        "003-09-01OA.ods": 1,
        "003-09-02OA.ods": 1,
    }
    staff_of(client, "003")
    assert client.get(url).status_code == 404


def test_an_account_without_records_cannot_export_or_load_codes(client):
    client.force_login(make_user("權威檔維護人員"))
    for url in (
        reverse("exports"),
        f"{reverse('export_level')}?format=csv",
        reverse("code_sheets"),
        reverse("imports"),
    ):
        assert client.get(url).url == reverse("wagtailadmin_home")
