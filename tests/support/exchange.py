"""Schemas, and a small harvester that validates every response."""

import datetime
from functools import cache

from django.test import Client
from django.utils import timezone
from lxml import etree

from archive.exchange.harvest.settling import settle
from archive.exchange.oai.request import local_identifier
from archive.models import HarvestState
from tests.support.requirements import SHARED, unavailable

OAI = "{http://www.openarchives.org/OAI/2.0/}"


class _Offline(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_filename(str(SHARED / "schemas" / url.rpartition("/")[2]), context)


@cache
def _schema(name):
    if not (SHARED / "schemas").is_dir():
        unavailable("../shared is missing")
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Offline())
    return etree.XMLSchema(etree.parse(str(SHARED / "schemas" / name), parser))


def valid(content, schema):
    root = etree.fromstring(content)
    _schema(schema).assertValid(root)
    return root


def texts(root, name):
    return [node.text for node in root.iter(f"{{*}}{name}")]


def elements_of(parent):
    return {etree.QName(node).localname.lower(): node.text for node in parent if node.text}


def ask(query, method="get"):
    response = getattr(Client(), method)("/oai", query)
    assert (response.status_code, response["Content-Type"]) == (200, "text/xml; charset=utf-8")
    return valid(response.content, "oai-all.xsd")


def error_of(root):
    return next((error.get("code") for error in root.iter(f"{OAI}error")), None)


def pages(verb="ListRecords", **arguments):
    root = ask({"verb": verb, "metadataPrefix": "oai_dc", **{name.strip("_"): v for name, v in arguments.items()}})
    yield root
    while token := root.findtext(f".//{OAI}resumptionToken"):
        root = ask({"verb": verb, "resumptionToken": token})
        yield root


def headers(roots):
    """Pairs of an identifier and `present` or `deleted`."""
    return [
        (local_identifier(header.findtext(f"{OAI}identifier")), header.get("status", "present"))
        for root in roots
        for header in root.iter(f"{OAI}header")
    ]


def harvest(**arguments):
    found = headers(pages(**arguments))
    assert len(found) == len(dict(found))
    return dict(found)


def checkpoint():
    """A `from` that leaves out all that has happened so far, without waiting for the next second."""
    settle()
    now = timezone.now()
    HarvestState.objects.update(datestamp=now - datetime.timedelta(minutes=1))
    return now.strftime("%Y-%m-%dT%H:%M:%SZ")
