"""What the lists share."""

from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Query

MOST_ITEMS = 500
Limit = Annotated[int, Query(ge=0, description=f"Items on a page; at most {MOST_ITEMS} are sent.")]  # type: ignore[type-arg, operator]
Cursor = Annotated[str, Query(description="As given in `next`.")]  # type: ignore[type-arg, operator]


def next_url(request: HttpRequest, cursor: str) -> str:
    """On the host that was asked, since the client is sure to reach that one."""
    params = request.GET.copy()
    params["cursor"] = cursor
    return request.build_absolute_uri(f"{request.path}?{params.urlencode()}")


def facet_value(parameter: str, value: str, label: Any, count: int) -> dict[str, Any]:
    return {"parameter": parameter, "value": value, "label": str(label), "count": count}
