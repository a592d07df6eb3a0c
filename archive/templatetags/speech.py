from html import escape

from django import template
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from archive.access.captions import Source, Transcript
from archive.access.spoken_passages import SpokenPassage, spoken_passages
from archive.access.visit import Visit
from archive.catalogue.addresses import permanent_url
from archive.models import Kind
from archive.reading.inside import patterns_of
from archive.search.highlighting import marked_html
from archive.search.query import QueryError, parse
from archive.search.spoken_hits import marked_cues
from codetables.notation.timecodes import format_timecode

register = template.Library()


@register.simple_tag(takes_context=True)
def transcript_lines(context: template.Context, transcript: Transcript) -> str:
    """A tape has a thousand, which a template's loop would take several times as long to write."""
    try:
        patterns = patterns_of(parse(context["request"].GET.get("mark", "")))
    except QueryError:
        patterns = []
    marks, lines = marked_cues(transcript.cues, patterns), []
    for number, (start, end, text, _corrected) in enumerate(transcript.cues):
        words = marked_html(text, marks[number], 0, len(text)) if number in marks else escape(text)
        source = _source_link(transcript.sources[number]) if number in transcript.sources else ""
        link = f'<a href="#t={start:.3f}"><time>{format_timecode(int(start))}</time> <span>{words}</span></a>'
        lines.append(f'<li data-from="{start:.3f}" data-to="{end:.3f}">{link}{source}</li>')
    return mark_safe("".join(lines))


def _source_link(source: Source) -> str:
    where = f"said-{source.offset}" if source.page is None else f"page-{source.page}"
    part = _("Full text") if source.page is None else _("Page %(number)s") % {"number": source.page}
    link = '<a class="transcript__source" href="{}#{}">{} {}</a>'
    return format_html(link, permanent_url(source.case.identifier), where, Kind(source.case.kind).label, part)


@register.simple_tag(takes_context=True)
def passages_on_tape(context: template.Context) -> list[SpokenPassage]:
    """A preview has no card, and its text may not be the one that was aligned."""
    card, visit = context.get("card"), Visit.of(context["request"])
    is_related_to_a_tape = any(item.kind == Kind.TAPE.label for item in context["related"])
    return spoken_passages(visit.viewer, card.pk, visit.levels) if card and is_related_to_a_tape else []


@register.filter
def on_pages(passages: list[SpokenPassage]) -> list[SpokenPassage]:
    return [passage for passage in passages if passage.page is not None]


@register.filter
def watch_url(passage: SpokenPassage) -> str:
    return f"{permanent_url(passage.tape.identifier)}#t={passage.seconds:g}"


@register.filter
def timecode(seconds: float) -> str:
    return format_timecode(int(seconds))


@register.filter
def with_watch_links(text: str, passages: list[SpokenPassage]) -> str:
    """A link before each sentence that was spoken. The style sheet draws it, so copied text stays clean."""
    by_offset = {passage.offset: passage for passage in reversed(passages) if passage.page is None}
    link = '<a class="watch" id="said-{0}" href="{1}" aria-label="{2}" title="{2}"></a>'
    label, pieces, done = _("Watch this passage"), [], 0
    for offset, passage in sorted(by_offset.items()):
        words = f"{label} {timecode(passage.seconds)}"
        pieces += [escape(text[done:offset]), format_html(link, str(offset), watch_url(passage), words)]
        done = offset
    return mark_safe("".join(pieces) + escape(text[done:])) if pieces else text
