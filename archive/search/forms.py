"""The advanced search. It only writes the search page's address; criteria.py reads and checks that."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from archive.access import level_is_public
from archive.access.availability import MEDIA
from archive.models import Kind
from archive.search.classes import class_trees
from archive.search.controls import Address
from archive.search.criteria import FILTER_LABELS, LEVEL_CODES, SORTS, TEXT_PARAMETERS
from archive.search.finder import Finder
from archive.search.query import MAX_CHARACTERS
from archive.search.roles import ROLES
from codetables.models import Table
from codetables.notation.meetings import session_name, session_order, sitting_name, term_name


class AdvancedForm(forms.Form):
    """`everything` is a search without criteria, from which the public choices come."""

    def __init__(self, params: QueryDict, everything: Finder) -> None:
        pairs = Address(params).pairs
        super().__init__(initial=dict(pairs), label_suffix="")
        for name, parameter in TEXT_PARAMETERS.items():
            self.fields[name] = forms.CharField(label=parameter.label, required=False, max_length=MAX_CHARACTERS)
        for name, choices in _choices(everything).items():
            self.fields[name] = _select(FILTER_LABELS[name], [("", _("No limit")), *choices])
        self.fields["role"].help_text = _("It applies to every person that the search names.")
        for name in ("from", "to"):
            hint = _("Such as 1991, 1991-04-08 or 80/04/08.")
            self.fields[name] = forms.CharField(label=FILTER_LABELS[name], required=False, help_text=hint)
        self.fields["sort"] = _select(_("Sort results by"), [("", _("Automatic")), *SORTS.items()])
        # Filters that the form cannot show, such as a person, still apply.
        self.kept = [(name, value) for name, value in pairs if name not in self.fields or self.initial[name] != value]

    def groups(self) -> list[tuple[str, list[Any]]]:
        groups = {
            _("Words in the record"): (
                "q",
                "in_title",
                "in_full_text",
                "in_tag",
                "in_document_number",
                "in_identifier",
            ),
            _("People and agencies"): ("in_member", "role", "in_official", "in_name", "in_agency"),
            _("Council and meeting"): tuple(LEVEL_CODES),
            _("Type, class and date"): ("type", "class", "from", "to", "available"),
            _("Videotapes"): ("interpellation", "in_content", "in_segment"),
        }
        return [(title, [self[name] for name in names]) for title, names in groups.items()]


def _select(label: Any, choices: Iterable[Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices), required=False)


def _choices(everything: Finder) -> dict[str, list[Any]]:
    levels, book = everything.visit.levels, everything.visit.book
    public = [node for root in levels.roots for node in root.walk() if level_is_public(node, levels)]

    def codes(level_type: str) -> set[str]:
        return {node.code for node in public if node.type == level_type}

    return {
        "fonds": [(node.code, node.title) for node in public if node.type == "fonds"],
        "term": [(code, term_name(code)) for code in sorted(codes("term"), key=int)],
        "session": [(code, session_name(code)) for code in sorted(codes("session"), key=session_order)],
        "sitting": [(code, sitting_name(code)) for code in sorted(codes("sitting"), key=int)],
        "type": list(Kind.choices),
        "role": list(ROLES.items()),
        "available": list(MEDIA.items()),
        "class": [
            (scheme.label, [choice for top in scheme.children for choice in top.walk()])
            for scheme in class_trees(everything)
        ],
        "interpellation": [
            (code.code, code.name) for code in book.table(Table.INTERPELLATION, retired=True) if code.code
        ],
    }
