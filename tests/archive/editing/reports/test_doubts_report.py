import html
import re

import pytest
from django.core.management import call_command
from django.urls import reverse

from archive.editing.reports import doubts
from archive.models import Case
from authority.models import Entry
from tests.support.entry_form import signed_in
from tests.support.factories import make_case
from tests.support.importing import counts, import_paths
from tests.support.requirements import ROOT


def edit_link(record):
    return reverse("wagtailadmin_pages:edit", args=[record.pk])


def test_every_doubt_is_reached_a_stretch_at_a_time(db, monkeypatch):
    monkeypatch.setattr(doubts, "PER_PAGE", 2)
    monkeypatch.setattr(doubts, "STRETCH", 3)
    years = (1919, 1919, 1919, 1991, 1991, 1991, 1991, 3913)
    cases = [make_case(f"003/0{n}", date_start=f"{year}-04-09") for n, year in enumerate(years, 1)]
    client, address, pages = signed_in(), "?doubt=date", []
    while address:
        page = client.get(reverse("doubts") + address).text
        pages.append([n for n, case in enumerate(cases) if edit_link(case) in page])
        address = html.unescape("".join(re.findall(r'href="([^"]*)" rel="next"', page)))
    assert pages == [[0, 1], [2], [7]]
    assert edit_link(cases[0]) not in client.get(reverse("doubts") + "?doubt=pages").text


def test_a_name_maintainer_sees_the_junk_entries(db):
    names = ["林望晴", "施余興望 Tjakumay Tagaw", "許望晴郭雲川黃遠山", "中華民國98年7月", "台北縣）", "提案人"]
    entries = [Entry.objects.create(name=name) for name in names]
    page = signed_in("權威檔維護人員").get(reverse("doubts")).text
    assert [entry.name for entry in entries if reverse("entries:inspect", args=[entry.pk]) in page] == names[2:]


@pytest.mark.system
@pytest.mark.django_db(transaction=True)
def test_mistakes_that_the_first_release_stored_are_kept_listed_and_imported_back(tmp_path):
    """Release 1.0.0 made this backup, from two fictional rows."""
    call_command("restore", ROOT / "tests/fixtures/mistakes-1.0.0.zip")
    case, page = Case.objects.get(date_start="3913-02-18"), signed_in().get(reverse("doubts")).text
    assert edit_link(case) in page and "2002-02-18" in page
    assert all(f">{name}<" in page for name in ("林雲朵陳彩虹黃霧雨", "王晴空（雲朵黨", "中華民國80年5月"))
    assert ">林雲朵<" not in page
    for name in ("all.xlsx", "all.ods", "all.csv"):
        call_command("export_records", tmp_path / name, verbosity=0)
        assert counts(import_paths(tmp_path / name, publish=True)) == (0, 0, 2, 0)
