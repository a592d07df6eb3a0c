"""Keys follow the folding table, which a new release may extend."""

from typing import Any

from django.db import connection

from authority.keys import name_key
from authority.models import Entry, Variant


def stale_keys(model: Any) -> dict[int, str]:
    rows = model.objects.values_list("pk", "name", "key")
    return {pk: name_key(name) for pk, name, key in rows if key != name_key(name)}


def renew_keys(**kwargs: Any) -> None:
    if Variant._meta.db_table in connection.introspection.table_names():
        for model in (Entry, Variant):
            for pk, key in stale_keys(model).items():
                model.objects.filter(pk=pk).update(key=key)
