from typing import Any

from django import template

from archive.browse.visit import Visit
from archive.media.display import files_context

register = template.Library()


@register.simple_tag(takes_context=True)
def record_files(context: Any) -> dict[str, Any] | None:
    return files_context(context["record"], context.get("card"), context["place"], Visit.of(context["request"]))
