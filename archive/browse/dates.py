"""Dates and spans of years, with their 民國 form."""

from django.utils.html import escape
from django.utils.safestring import mark_safe

from codetables.notation.dates import ROC_OFFSET, PartialDate, parse_date
from codetables.notation.errors import NotationError


def date_html(date: PartialDate | str | None) -> str:
    """To the precision known. A draft's half-typed date stays as typed."""
    if not date:
        return ""
    if isinstance(date, str):
        try:
            date = parse_date(date)
        except NotationError:
            return escape(date)
    iso = date.iso
    return mark_safe(f'<time datetime="{iso}">{iso}</time><span class="roc" lang="zh-Hant-TW">（{date.roc}）</span>')


def years(span: tuple[int, int] | None) -> str:
    return "–".join(map(str, dict.fromkeys(span or ())))


def years_html(span: tuple[int, int] | None) -> str:
    return mark_safe(f'{years(span)}<span class="roc" lang="zh-Hant-TW">（{roc_years(span)}）</span>' if span else "")


def roc_years(span: tuple[int, int] | None) -> str:
    if not span:
        return ""
    first, last = (PartialDate(year).roc for year in span)
    if first == last:
        return first
    return f"{first[:-1]}–{last[2:]}" if span[0] > ROC_OFFSET else f"{first}–{last}"
