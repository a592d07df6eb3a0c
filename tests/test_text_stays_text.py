"""Markup, quotes and formula characters in every text field and name, then every page and download."""

import csv
import io
import json
import re
from collections import Counter, deque
from urllib.parse import parse_qsl, urljoin, urlsplit

import lxml.html
import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import Resolver404, resolve
from lxml import etree

from archive import jobs
from archive.catalogue import cards
from archive.catalogue.name_links import usual_kind
from archive.fields import FIELDS, Shape, codecs
from archive.media.store import store_file
from archive.models import Attachment, Card, Case, Level, NameUse, Record
from authority import merging
from authority.models import Entry, Post, TermServed, Variant
from codetables.models import Classification, Code, Scheme
from home.models import HomePage, InformationPage
from tests.support.crawling import body_of, text_of, write_scan, write_video
from tests.support.factories import make_user
from tests.support.importing import counts, import_rows
from tests.support.reviewing import act

pytestmark = pytest.mark.django_db

EVIL = "=1+1\"' x-evil=1 ]]></script></textarea></title><x-evil>&lt{{7*7}}%s\\"
VISITS_PER_KIND = 3


def evil_row(shape, **more):
    free = (codecs.Text, codecs.TextList, codecs.Names, codecs.Tags, codecs.Relations)
    row = {field.header: EVIL for field in FIELDS[shape] if isinstance(field.codec, free)}
    return row | {
        "全宗號": "900",
        "全宗名": EVIL,
        "登錄者": EVIL,
        "版本": f"其他：{EVIL}",
        "關聯號": "<x-evil>",
        **more,
    }


@pytest.fixture
def administrator(tmp_path):
    user = make_user("系統管理人員", first_name=EVIL, last_name=EVIL)
    meeting, classes = {"屆別": 1, "大會別": 1, "會次別": 1}, {"類名": EVIL, "綱名": EVIL}
    case = evil_row(Shape.CASE, 類型="議事錄", **meeting, **classes, 時間起="1991-04-08", 首頁=1, 末頁=1)
    rows = [
        case | {"案號": 1},
        case | {"案號": 2, "典藏號": EVIL, "議員": f"{EVIL}甲", "資料連結": "javascript:x-evil"},
        evil_row(Shape.TAPE, 類型="錄影帶", **meeting, 質詢別="D1", 卷號=1, 影帶編號="T000001"),
        evil_row(Shape.FILE, 類型="檔案", **classes, 館藏號="F000001"),
    ]
    rows[2] |= {"影片時間碼": f"1.{EVIL} 00:00:00-00:00:01【主題：{EVIL}\\】", "使用限制": "開放"}
    report = import_rows(*rows, publish=True, add_codes=True, user=user)
    assert counts(report) == (4, 0, 0, 0), report.problems
    import_rows({"典藏號": "F000001", "備註": f"改{EVIL}", EVIL: EVIL}, user=user)
    import_rows({"典藏號": "F000001", "時間": EVIL}, user=user)
    first = Case.objects.get(number=1)
    write_scan(tmp_path / f"{first.book}-0001.tif", 90)
    write_video(tmp_path / "T000001.mp4")
    call_command("attach_media", tmp_path, verbosity=0)
    Attachment.objects.create(
        record=first, file=store_file(io.BytesIO(b"<x-evil>"), f"{EVIL}.html"), title=f"{EVIL}\r\nX: 1"
    )
    for level in Level.objects.filter(live=True).specific():
        level.title = level.description = level.holder = EVIL
        level.save_revision(user, log_action=True).publish(user)
    for row in [*Code.objects.filter(table__in=["interpellation", "edition", "restriction"]), *Scheme.objects.all()]:
        row.name = f"{EVIL}{row.pk}"
        row.save()
    Classification.objects.update(code="<x-evil>")
    # An import leaves such text unlinked, but a maintainer can make an entry of any name.
    for use in NameUse.objects.filter(entry=None):
        named = {"name": use.written, "kind": usual_kind(use.role), "council": "900"}
        use.entry = Entry.objects.filter(**named).first() or Entry.objects.create(**named)
        use.save()
    cards.refresh(Card.objects.values_list("pk", flat=True))
    people = list(Entry.objects.filter(kind="person"))
    for entry in Entry.objects.all():
        entry.note, entry.variants, entry.posts = EVIL, [Variant(name=f"乙{EVIL}")], [Post(title=EVIL, agency=EVIL)]
        entry.terms = [TermServed(fonds_code="900", term_code="01", party=EVIL, constituency=EVIL)]
        entry.save()
    merging.merge(people[0].pk, [people[1].pk], user=user, reason=EVIL)
    HomePage.objects.get().add_child(instance=InformationPage(title=EVIL, slug="about", show_in_menus=True))
    client = Client()
    client.force_login(user)
    pending = Record.objects.filter(has_unpublished_changes=True)
    act(client, "submit", pending)
    act(client, "return", pending, comment=EVIL)
    jobs.run_pending()
    return client


def crawl(client, starts):
    """Follows every link of the site, a few of each kind."""
    waiting, seen, visits = deque(starts), set(starts), Counter()
    while waiting:
        address = waiting.popleft()
        try:
            match = resolve(urlsplit(address).path)
        except Resolver404:
            continue
        kind = (match.route, *sorted({key for key, _value in parse_qsl(urlsplit(address).query)})[:1])
        visits[kind] += 1
        if (
            "logout" in match.route
            or "language" in match.route
            or (visits[kind] > VISITS_PER_KIND and address not in starts)
        ):
            continue
        response = client.get(address)
        content = body_of(response)
        yield address, response, content
        links = [response.get("Location", "")]
        if "html" in response.get("Content-Type", "") and content:
            links += lxml.html.fromstring(content).xpath("//@href | //@src | //@data-w-teleport-url-value")
            links += re.findall(r'"url": ?"(/admin/[^"]+)"', content.decode())
        for link in links:
            parts = urlsplit(urljoin(address, link))
            target = parts.path + (f"?{parts.query}" if parts.query else "")
            if (
                parts.hostname in (None, "127.0.0.1", "testserver")
                and target not in seen
                and parts.scheme != "javascript"
            ):
                seen.add(target)
                waiting.append(target)


def check(address, response, content):
    kind = response.get("Content-Type", "")
    assert "X" not in response, address
    if response.get("Content-Disposition", "").startswith("attachment") and "/attachments/" in address:
        assert "html" not in kind and response["X-Content-Type-Options"] == "nosniff"
    elif "html" in kind and content:
        page = lxml.html.fromstring(content)
        assert not page.xpath("//x-evil | //@x-evil | //@href[starts-with(., 'javascript:x')]"), address
        for data in page.xpath("//script[contains(@type, 'json')]"):
            json.loads(data.text)
    elif content.startswith(b"PK"):
        assert not re.search(r"<f[ >]|table:formula|<x-evil", text_of(content)), address
    elif "xml" in kind and content:
        assert not etree.fromstring(content).xpath("//*[local-name() = 'x-evil'] | //@x-evil"), address
    elif "csv" in kind:
        cells = [cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=+\-@]", cell) and not re.fullmatch(r'="([^"]|"")*"', cell)]
    elif "json" in kind:
        json.loads(content)
    elif "vtt" in kind:
        assert b"<x-evil" not in content, address


@pytest.mark.system
def test_stored_text_stays_text_in_every_output(administrator):
    query = "?q=x-evil"
    public = [
        *("/", f"/search/{query}", f"/api/v1/records/{query}", "/api/v1/names/", "/sitemap-records-1.xml"),
        *("/oai?verb=ListRecords&metadataPrefix=oai_dc", "/oai?verb=ListSets", "/metadata/ead/900.xml"),
        *(f"/metadata/eac/{pk}.xml" for pk in Entry.objects.values_list("pk", flat=True)),
        *(f"/search/?{key}=%22%27%3E%3Cx-evil%3E" for key in ("q", "tag", "person", "from", "sort", "in_title")),
        *(card.record.url for card in Card.objects.all()),
    ]
    views = ("edit/", "history/", "view_draft/")
    admin = ["/admin/", f"/admin/pages/search/{query}", f"/admin/choose-page/search/{query}"]
    admin += [f"/admin/pages/{card.pk}/{view}" for card in Card.objects.all() for view in views]
    showing, failing = set(), []
    for client, starts in ((Client(), public), (administrator, admin)):
        client.raise_request_exception = False
        for address, response, content in crawl(client, starts):
            failing += [(address, repr(response.exc_info[1])[:100])] if response.exc_info else []
            check(address, response, content)
            if "x-evil" in text_of(content):
                showing.add(response.resolver_match.route)
    assert failing == []
    assert len(showing) > 60, sorted(showing)
