"""The read-only JSON API. It gives everyone what the public sees, whoever is signed in."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from ninja import NinjaAPI
from ninja.errors import ValidationError
from ninja.renderers import JSONRenderer

from archive.exchange.api import names, records
from archive.exchange.links import absolute
from archive.search.query import QueryError


class ReadableJson(JSONRenderer):
    json_dumps_params = {"ensure_ascii": False}


class OpenToEveryOrigin(NinjaAPI):
    def create_response(self, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().create_response(*args, **kwargs)
        response["Access-Control-Allow-Origin"] = "*"
        return response


# Ninja's own documentation page loads its scripts from a CDN.
api = OpenToEveryOrigin(
    title="Yishi",
    version="1",
    description="Public records and names of the assembly archive. Read-only; no key is needed.",
    docs_url=None,
    urls_namespace="api",
    renderer=ReadableJson(),
)
api.add_router("", records.router)
api.add_router("", names.router)


@api.get("/", include_in_schema=False)
def index(request: HttpRequest) -> dict[str, str]:
    paths = {"records": "records/", "names": "names/", "openapi": "openapi.json"}
    return {name: absolute(f"/api/v1/{path}") for name, path in paths.items()}


@api.exception_handler(QueryError)
def refused(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=400)


@api.exception_handler(ValidationError)
def invalid(request: HttpRequest, error: Any) -> HttpResponse:
    return refused(request, " ".join(f"{problem['loc'][-1]}: {problem['msg']}." for problem in error.errors))


@api.exception_handler(Http404)
def not_found(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": _("There is no such record or name.")}, status=404)
