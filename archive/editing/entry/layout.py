"""Where each field sits on its form. What is typed for every record comes first, and what carries over last."""

from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from archive.fields import Group, Shape


class Slot(NamedTuple):
    """`width` is in twelfths of the form."""

    name: str
    width: int


class Section(NamedTuple):
    heading: Any
    slots: list[Slot]


def _section(heading: Any, slots: str) -> Section:
    """Each slot is `name` or `name/width`."""
    pairs = (slot.partition("/") for slot in slots.split())
    return Section(heading, [Slot(name, int(width or 12)) for name, _slash, width in pairs])


_CUSTODY = "acquisition/3 acquisition_note/3 acquired_on/3 edition/3 edition_note/3 condition/3 condition_note/3"
_STORAGE = "repository/4 shelf/4"
_LANGUAGE = "language/6 language_note/6"
_DATES = "secrecy/4 opens_on/4 closes_on/4"
_ENDING = [
    _section(Group.RELATIONS.label, "related"),
    _section(_("Attachments and notes"), "attached notes"),
]

SECTIONS: dict[Shape, list[Section]] = {
    Shape.CASE: [
        _section(Group.PLACE.label, "kind/2 term/2 session/2 sitting/2 volume/2 issues/2"),
        _section(Group.CLASS.label, "class_0/3 class_1/3 class_2/4 class_3/3 number/2"),
        _section(Group.CONTENT.label, "summary date_start/3 date_end/3 first_page/3 last_page/3"),
        _section(
            Group.NAMES.label,
            "member/6 cosigner/6 agency/6 related_agency/6 petitioners/6 petitioning_agency/6 "
            "chair/6 person/6 attendee",
        ),
        _section(
            _("Further description"),
            f"document_numbers/6 tags/6 reference/6 content_category/6 {_LANGUAGE} full_text",
        ),
        _section(Group.HOLDING.label, f"source/3 {_CUSTODY} {_STORAGE}"),
        _section(Group.ACCESS.label, f"{_DATES} tiff_restriction/4 jpg_restriction/4 masked_text"),
        *_ENDING,
        _section(
            _("Discs and earlier numbers"),
            "file_format disc_number/3 disc_location/3 jpg_disc_number/3 jpg_disc_location/3 "
            "identifier/4 scan_number/4 supplied_last_scan_number/4 book_title/6 first_image/3 last_image/3 source_url",
        ),
    ],
    Shape.TAPE: [
        _section(Group.PLACE.label, "term/2 session/2 sitting/2 interpellation/4 reel/2"),
        _section(Group.CONTENT.label, "recorded_on/8 length/4 summary"),
        _section(_("Segments"), "segments"),
        _section(Group.NAMES.label, "official member/6 person/6"),
        _section(_("Further description"), f"tags {_LANGUAGE}"),
        _section(Group.HOLDING.label, f"source/3 {_CUSTODY} {_STORAGE} video_format/4 identifier/4"),
        _section(Group.ACCESS.label, f"{_DATES} video_restriction/4 jpg_restriction/4 masked_text"),
        *_ENDING,
    ],
    Shape.FILE: [
        _section(Group.CLASS.label, "class_0/3 class_1/3 class_2/3 class_3/3"),
        _section(
            Group.CONTENT.label,
            "identifier/4 summary date/3 page_count/3 creator/3 place_of_creation/3 content_description",
        ),
        _section(Group.NAMES.label, "person/6 agency/6 place_names/6 tags/6"),
        _section(_("Further description"), f"history scope heading_information {_LANGUAGE} full_text"),
        _section(Group.HOLDING.label, f"provenance/3 {_CUSTODY} {_STORAGE}"),
        _section(Group.ACCESS.label, f"{_DATES} jpg_restriction/4 tiff_restriction/4 masked_text"),
        *_ENDING,
    ],
}

# A new record is autosaved only once one of these is typed, so that a glance at the form leaves no draft behind.
NAMED_BY = {Shape.CASE: ["summary"], Shape.FILE: ["summary"], Shape.TAPE: ["summary", "length", "segments-0-type"]}

# Lines that a box of long text starts with.
ROWS = {"masked_text": 2, "summary": 2, "full_text": 3, "notes": 1, "content_description": 2, "history": 1, "scope": 1}

_DATE = _("80/4/8 or 1991-04-08. Leave out an unknown day or month.")
_PAGE = _("Four digits move on to the next field.")
HELP = {
    "term": _("Such as 9."),
    "session": _("3, 02EA or 00IA."),
    "sitting": _("0 is the preparatory sitting."),
    "volume": _("00 if undivided; 上, 中, 下 are 01, 02, 03."),
    "issues": _("Separate several with semicolons."),
    "number": _("The next is offered."),
    "summary": _("Any length. Shift+Enter starts a new line."),
    "date": _DATE,
    "date_start": _DATE,
    "date_end": _("Enter copies the start date."),
    "acquired_on": _("When the digital files were taken in."),
    "recorded_on": _("80/4/8 or 1991-04-08. Separate several days with semicolons."),
    "length": _("Such as 1:45:28, or just 14528."),
    "first_page": _PAGE,
    "last_page": _("Enter copies the first page."),
    "chair": _("Who presided at the sitting."),
    "member": _("Who proposed or asked. Type a name, or paste a list."),
    "cosigner": _("Who co-signed or joined the debate."),
    "attendee": _("Who attended the sitting."),
    "official": _("With agency and post, such as 農林廳廳長王大明."),
    "person": _("Other people named in the record."),
    "agency": _("The agency that reports, answers, proposes or writes."),
    "related_agency": _("Agencies named in the summary."),
    "petitioners": _("Private people: kept as text, never in the name authority."),
    "petitioning_agency": _("The body that petitions."),
    "place_names": _("Separate several with commas."),
    "document_numbers": _("Separate several with semicolons."),
    "tags": _("Enter or a semicolon ends each subject."),
    "secrecy": _("Only unclassified records are public."),
    "opens_on": _("Hidden from the public before this day."),
    "closes_on": _("Hidden from the public after this day."),
    "masked_text": _(
        "Separate several with semicolons. The public sees ○, on the scans too, and cannot search for it."
    ),
    "jpg_restriction": _("Also governs attachments."),
    "identifier": _("Only for a number that is already in use. Leave it empty to have one generated."),
    "scan_number": _("Only for an older scan number, such as 0-09-0-04-1901."),
    "segments": _("Alt+N adds a segment. Times may be typed without colons: 1955 is 00:19:55."),
    "related": _("An identifier that matches no record yet becomes a link once it does."),
}
