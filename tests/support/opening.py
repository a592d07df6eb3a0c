"""Staff at work through the admin's own routes, and what a visitor gets meanwhile."""

import csv
import io

import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from archive import jobs
from archive.exchange.sheets.records import export_records
from archive.models import Card, Import, ImportUpload, Scan
from tests.support.workbooks import table_of, xlsx_bytes


def ticks_on(response):
    """The values of a page's tick boxes for openings. None of them may start ticked."""
    boxes = lxml.html.fromstring(response.text).xpath("//input[@name='open'][@type='checkbox']")
    assert not any(box.checked for box in boxes)
    return [box.get("value") for box in boxes]


def send_again(client, address, response, *, tick=True):
    """Presses the first button of the page that asks before something opens."""
    form = lxml.html.fromstring(response.text).xpath("//form[.//*[@data-openings]]")[0]
    values = {"open": ticks_on(response) if tick else []}
    for field in form.xpath(".//input[@type='hidden'] | .//button[@name]"):
        values.setdefault(field.get("name"), []).append(field.get("value"))
    return client.post(address, values)


def dry_run(client, *rows, **flags):
    sheet = SimpleUploadedFile("目錄.xlsx", xlsx_bytes(table_of(rows)))
    return client.post(reverse("imports"), {"uploads": [sheet], **flags}, follow=True)


def confirm_import(client, ticks=(), *, run_jobs=True):
    upload = ImportUpload.objects.latest("pk")
    client.post(reverse("import_confirm", args=[upload.pk]), {"round": upload.round, "open": list(ticks)})
    if run_jobs:
        jobs.run_pending()
    return Import.objects.order_by("pk").last()


def imported(client, *rows, **flags):
    dry_run(client, *rows, **flags)
    return confirm_import(client)


def exported(record):
    export_records(Card.objects.filter(pk=record.pk), target := io.BytesIO(), "csv")
    return next(csv.DictReader(io.StringIO(target.getvalue().decode("utf-8-sig"))))


def upload_files(client, files, **fields):
    sent = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(reverse("media_upload"), {"chosen": sent, **fields}, follow=True)


def pages_shown():
    """The page numbers whose picture a visitor gets."""
    visitor = Client()
    return sorted(
        scan.page
        for scan in Scan.objects.all()
        if visitor.get(reverse("scan_thumbnail", args=[scan.pk])).status_code == 200
    )
