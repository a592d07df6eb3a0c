"""axe on every kind of public page, at desktop and phone width."""

import io
import re

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.urls import reverse
from wagtail.models import PageViewRestriction

from archive.browse import level_page
from archive.catalogue.levels import home_page
from archive.media.store import store_file
from archive.models import Attachment, Case, Scan
from authority.models import Entry
from home.demo import load_demo
from home.models import InformationPage
from tests.support.browser import DESKTOP
from tests.support.factories import make_user
from tests.support.media_samples import pdf

# WCAG's reflow criterion asks for 320 pixels, which is narrower than any phone in use.
NARROW = {"width": 320, "height": 640}
RUN_AXE = """async () => {
  const rules = {"target-size": {enabled: true}, "label-content-name-mismatch": {enabled: true}};
  const {violations} = await axe.run({resultTypes: ["violations"], rules, preload: false});
  return violations.map(({id, nodes}) => `${id}: ${nodes.slice(0, 3).map(node => node.target).join(" | ")}`);
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def case(number):
    """Of the demo's first book, where 5 is 限印, 6 is 限閱 and 8 is classified."""
    return f"/id/{Case.objects.get(book='999-01-01OA-01', case_type='proceedings', number=number).identifier}/"


def name(written):
    return reverse("name", args=[Entry.objects.get(name=written).pk])


def attached_pdf():
    record = Case.objects.filter(live=True, jpg_restriction="no_print").first()
    file = store_file(io.BytesIO(pdf((300, 420), (420, 300))), "附件.pdf")
    Attachment.objects.create(record=record, file=file, title="調查報告")
    return reverse("attachment_pages", args=[record.pk, file.pk])


def for_visitors():
    """Each address with its status."""
    for_readers = Scan.objects.get(book="999-01-01OA-01", kind="proceedings", page=11)
    found = [
        *("/", "/999/", "/999/01/01OA/", "/999/01/01OA/01/?page=4", "/about/", "/locked/", reverse("site_guide")),
        *(case(1), case(6), "/id/999-02-01OA02-D3-1/", "/id/999-02-01OA02-T0-1/", "/id/9990110071001/"),
        *("/search/?q=堤防", "/search/?q=查無此詞", reverse("search_advanced"), reverse("classes")),
        *(reverse("names"), name("林望晴"), name("雲朵縣政府"), reverse("login"), attached_pdf()),
    ]
    refused = {"/nowhere/": 404, reverse("scan_screen", args=[for_readers.pk]): 403, "/search/?from=不是日期": 400}
    return dict.fromkeys(found, 200) | refused | {"/downloads/search.csv?from=不是日期": 400}


def faults_of(page, address):
    page.evaluate(Axe().axe_script)
    faults = []
    for size in (DESKTOP, NARROW):
        page.set_viewport_size(size)
        found = page.evaluate(RUN_AXE) + (["scrolls sideways"] if page.evaluate(OVERFLOW) > 0 else [])
        faults += [f"{address} at {size['width']}: {fault}" for fault in found]
    return faults


def test_no_public_page_has_an_accessibility_fault(page, live_server, client, monkeypatch):
    load_demo()
    monkeypatch.setattr(level_page, "PAGE_SIZE", 1)
    locked = home_page().add_child(instance=InformationPage(title="上鎖", slug="locked"))
    PageViewRestriction.objects.create(page=locked, restriction_type="password", password="x")
    faults = []
    page.on("console", lambda said: re.search("Content.Security.Policy", said.text) and faults.append(said.text))

    def check(statuses):
        for address, status in statuses.items():
            assert page.goto(address).status == status, address
            faults.extend(faults_of(page, address))

    check(for_visitors())

    client.force_login(make_user("審核人員"))
    cookies = {settings.SESSION_COOKIE_NAME: client.session.session_key, settings.LANGUAGE_COOKIE_NAME: "en"}
    page.context.add_cookies([{"name": key, "value": value, "url": live_server.url} for key, value in cookies.items()])
    check(dict.fromkeys(["/", "/999/03/", case(8), reverse("password")], 200))

    page.evaluate("Object.assign(document.body.appendChild(document.createElement('form')), {method: 'post', id: 'x'})")
    with page.expect_navigation():
        page.evaluate("document.forms.x.submit()")
    assert "The form has expired" in page.title()
    faults += faults_of(page, "an expired form")

    assert not faults, "\n".join(faults)
