"""Accounts that cannot publish do random things through the admin. Whatever was closed to a visitor stays closed."""

import datetime
import random

import pytest
from django.urls import reverse

from archive import access, jobs
from archive.access import gate, opening
from archive.access.gate import Allowance
from archive.catalogue.signals import records_changing
from archive.catalogue.tree import tree
from archive.models import Card, Case, Import, Level, Scan
from codetables.models import Code
from tests.support.entry_form import Form
from tests.support.factories import make_case
from tests.support.media_samples import BOOK, attach, picture
from tests.support.opening import confirm_import, dry_run, exported, imported, upload_files
from tests.support.reviewing import act, assert_sound, signed_in, stored

pytestmark = pytest.mark.django_db
STEPS = 40
VALUES = [
    ("secrecy", "機密等級", {"ordinary": "普通", "confidential": "機密"}),
    ("jpg_restriction", "JPG檔使用限制", {"open": "開放", "readers": "限閱"}),
    ("tiff_restriction", "TIFF檔使用限制", {"open": "開放"}),
    ("opens_on", "開放日期", {"2001-01-01": "2001-01-01"}),
    ("volume", "冊(卷)號", {"1": "1", "2": "2"}),
    ("first_page", "首頁次頁碼", {str(page): str(page) for page in (1, 7)}),
]


def exposure():
    """How much a visitor and a reader get of each record, level and master."""
    levels, seen = tree(), {}
    for viewer in (access.Viewer(), access.Viewer(is_reader=True)):
        for card in Card.objects.all():
            seen[viewer, card.pk] = gate.allowance(viewer, gate.record_protection(card, card.restriction, levels))
        for scan in Scan.objects.select_related("master"):
            for master in (False, True):
                allowed = gate.allowance(viewer, gate.page_protection(scan, levels, master=master))
                seen[viewer, scan.page, scan.master_id, master] = allowed if allowed >= Allowance.VIEW else 0
    for level in Level.objects.all():
        seen[level.pk, level.description] = access.level_is_public(levels.nodes[level.pk], levels)
    return seen


class Cataloguers:
    def __init__(self, seed):
        self.random, reviewer = random.Random(seed), signed_in("審核人員")
        self.clients = [signed_in("建檔人員"), signed_in("建檔人員", fonds="003")]
        make_case(first_page=1, last_page=8, tiff_restriction="open")
        closed = [
            {"secrecy": "confidential", "live": False},
            {"jpg_restriction": "closed", "live": False},
            {"opens_on": datetime.date(2999, 1, 1), "live": False},
            {"secrecy": "secret"},
            {},
            {},
        ]
        cases = [make_case(first_page=page, last_page=page, **values) for page, values in enumerate(closed, start=1)]
        act(reviewer, "withdraw", [cases[4]])
        attach({f"{BOOK}-{page:04d}.jpg": picture(page, "L", format="JPEG") for page in range(1, 8)})
        self.old_rows = [exported(case) for case in cases]
        imported(self.clients[0], {"典藏號": cases[5].identifier, "機密等級": "機密"})
        act(reviewer, "approve", [cases[5]], unsubmitted="on")

    def step(self):
        choose = self.random.choice
        self.client, self.case = choose(self.clients), choose(list(Case.objects.order_by("pk")))
        action = choose([self.edit, self.edit, self.load, self.undo, self.restore, self.bulk, self.upload, self.rename])
        action()
        if self.random.random() < 0.4:
            jobs.run_pending()
        return action.__name__

    def edit(self):
        name, _header, values = self.random.choice(VALUES)
        typed = {name: self.random.choice(list(values))}
        typed |= {"last_page": typed[name]} if name == "first_page" else {}
        Form.of(self.client, self.case).post(self.random.choice(["save", "autosave", "publish"]), **typed)

    def load(self):
        name, header, values = self.random.choice(VALUES)
        row = {"典藏號": self.case.identifier or "", header: self.random.choice(list(values.values()))}
        row |= {"末頁次頁碼": row[header]} if name == "first_page" else {}
        page = {"首頁次頁碼": "7", "末頁次頁碼": "7"}
        new = {"全宗號": "003", "類型": "議事錄", "屆別": "9", "大會別": "3", "冊(卷)號": "1", "案由": "新案", **page}
        rows = [row, self.random.choice(self.old_rows), new | {"機密等級": "機密"}]
        dry_run(self.client, self.random.choice(rows), publish="on")
        confirm_import(self.client, run_jobs=False)

    def undo(self):
        for run in Import.objects.filter(undone_at=None).order_by("-pk")[: self.random.randint(1, 3)]:
            for client in self.clients:
                client.post(reverse("import_undo", args=[run.pk]))

    def restore(self):
        if revisions := list(stored(self.case).revisions.order_by("pk")):
            address = reverse(
                "wagtailadmin_pages:revisions_revert", args=[self.case.pk, self.random.choice(revisions).pk]
            )
            Form(self.client, self.client.get(address)).post("publish")

    def bulk(self):
        move = {"fonds": "003", "term": "9", "session": self.random.choice(["03OA", "04OA"]), "sitting": ""}
        action, form = self.random.choice([("move", move), ("change", {"secrecy": "ordinary"}), ("delete", {})])
        self.client.post(f"{reverse(f'review_{action}')}?id={self.case.pk}", form | {"publish": "on"})

    def upload(self):
        page = self.random.randint(6, 9)
        upload_files(self.client, {f"{BOOK}-{page:04d}.tif": picture(mark=self.random.randint(10, 50))}, replace="on")

    def rename(self):
        code = self.random.choice(list(Code.objects.filter(table="secrecy")))
        address = reverse("wagtailsnippets_codetables_code:edit", args=[code.pk])
        self.client.post(address, {"name": self.random.choice(["普通", "機密", "暫名"]), "sort_order": 0})
        Form.of(self.client, self.case.get_parent()).post(description="未審的說明")


def first_opening(seed):
    staff, done = Cataloguers(seed), []
    before = exposure()
    for step in [staff.step] * STEPS + [jobs.run_pending]:
        done.append(step())
        after = exposure()
        if opened := [key for key, allowed in after.items() if allowed > before.get(key, 0)]:
            return done, opened
        before = after
    assert_sound()
    return None


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.system) for seed in range(3, 9))])
def test_whatever_was_closed_stays_closed(seed):
    assert first_opening(seed) is None


def test_it_fails_when_the_rule_is_switched_off():
    records_changing.disconnect(opening.guard_records)
    try:
        assert first_opening(1) is not None
    finally:
        records_changing.connect(opening.guard_records)
