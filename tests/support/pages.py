"""Reads public pages as a visitor does."""

import lxml.html
from django.db import connection
from django.test.utils import CaptureQueriesContext


def read(client, address="/search/", **params):
    response = client.get(address, params or None)
    assert response.status_code == 200
    return lxml.html.fromstring(response.content.decode())


def text_of(element):
    return " ".join(element.text_content().split())


def links(element, path=".//a"):
    return [(text_of(link), link.get("href")) for link in element.xpath(path)]


def field(page, label):
    """The value beside a label."""
    (value,) = page.xpath("//main//dt[. = $label]/following-sibling::dd", label=label)
    return value


def listed(page):
    """The titles in a page's list of records."""
    return [text_of(title) for title in page.find_class("records__title")]


def queries_for(client, address):
    client.get(address)
    with CaptureQueriesContext(connection) as captured:
        assert client.get(address).status_code == 200
    return len(captured)
