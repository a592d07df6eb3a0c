"""Turns the records listing's parameters into cards. Listings, bulk actions, reports and exports all start here."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archive.access import public_filter, under
from archive.access.permissions import Reach, may_browse
from archive.catalogue.identifiers import find_card
from archive.catalogue.tree import Node, Tree, tree
from archive.editing.listing import states
from archive.editing.listing.choices import Choices, class_choices, code_choices, staff_choices
from archive.models import Card, ImportChange, Kind
from archive.search.query import QueryError
from archive.search.service import matching_cards
from codetables.book import codebook
from codetables.models import Table

LARGEST_ID = 2**31 - 1
STATES: dict[str, tuple[Any, Callable[["Selection"], Q]]] = {
    "public": (_("Public"), lambda s: public_filter(s.levels)),
    "hidden": (_("Published but not public"), lambda s: Q(live=True) & ~public_filter(s.levels)),
    "published": (_("Published"), lambda s: Q(live=True)),
    "draft": (_("Draft"), lambda s: Q(live=False, withdrawn=False)),
    "pending": (_("Pending edit"), lambda s: Q(has_pending_edit=True)),
    "submitted": (_("Waiting for review"), lambda s: states.SUBMITTED),
    "returned": (_("Returned"), lambda s: states.RETURNED),
    "withdrawn": (_("Withdrawn"), lambda s: Q(live=False, withdrawn=True)),
    "my_drafts": (_("My drafts"), lambda s: states.drafts_of(s.user)),
    "returned_to_me": (_("Returned to me"), lambda s: states.returned_to(s.user)),
}


class SelectionError(Exception):
    """A parameter cannot be used. The message is for the user."""


class IdsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        return [id_field(self.label).clean(item) or 0 for item in value or []]


def id_field(label: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, min_value=1, max_value=LARGEST_ID, widget=forms.HiddenInput)


class ClassField(forms.IntegerField):
    """Takes any class, though its drop-down may offer only some."""

    widget = forms.Select


class Selection(forms.Form):
    """The records that match the parameters, among those of the fonds where the user is staff."""

    user: Any
    levels: Tree

    def __init__(self, params: QueryDict, user: Any) -> None:
        super().__init__(params, auto_id="filter-%s")
        self.params, self.user, self.levels, self.book = params, user, tree(), codebook()
        self.reach = Reach(user, self.levels)
        self.fonds = [node for node in self.levels.roots if may_browse(node.path, self.reach.paths)]
        choices: dict[str, tuple[Any, Choices]] = {
            "fonds": (_("Fonds"), [(node.code, f"{node.code} {node.title}") for node in self.fonds]),
            "term": (_("Term"), code_choices(self.book, Table.TERM)),
            "session": (_("Session"), code_choices(self.book, Table.SESSION)),
            "type": (_("Record type"), list(Kind.choices)),
            "state": (_("State"), [(name, label) for name, (label, _filter) in STATES.items()]),
            "secrecy": (_("Security level"), code_choices(self.book, Table.SECRECY)),
            "restriction": (_("Use restriction"), code_choices(self.book, Table.RESTRICTION)),
            "cataloguer": (_("Cataloguer"), staff_choices()),
        }
        self.fields["q"] = forms.CharField(label=_("Words or identifier"), required=False, max_length=1000)
        for name, (label, options) in choices.items():
            self.fields[name] = forms.ChoiceField(label=label, required=False, choices=[("", _("All")), *options])
        self.fields["class"] = ClassField(label=_("Class"), required=False)
        self.fields["class"].widget.choices = [("", _("All")), *self._class_choices()]
        self.fields |= {"level": id_field(_("Level")), "import": id_field(_("Import"))}
        self.fields["id"] = IdsField(label=_("Record"), required=False)
        self.order_fields(["q", "fonds", "term", "session", "type", "class"])

    def _class_choices(self) -> Choices:
        # Every class of every council would be thousands, so the lower ones come with the fonds.
        chosen = [node for node in self.fonds if node.code == self.params.get("fonds")] or self.fonds
        pages = [self.levels.fonds_pages[node.id] for node in chosen]
        whole = len({page.case_scheme_id for page in pages}) == 1 or self.params.get("class")
        return class_choices(self.book, pages, depth=4 if whole else 1)

    def clean_level(self) -> Node | None:
        node = self.levels.nodes.get(self.cleaned_data["level"])
        if self.cleaned_data["level"] and not (node and may_browse(node.path, self.reach.paths)):
            raise forms.ValidationError(gettext("There is no such level."))
        return node

    def cards(self) -> QuerySet[Card]:
        if not self.is_valid():
            problems = (f"{self.fields[name].label}：{errors[0]}" for name, errors in self.errors.items())
            raise SelectionError(" ".join(problems))
        data = self.cleaned_data
        cards = Card.objects.filter(self._place())
        for name, column in (("type", "kind"), ("secrecy", "secrecy"), ("restriction", "restriction")):
            if data[name]:
                cards = cards.filter(**{column: data[name]})
        if data["state"]:
            cards = cards.filter(STATES[data["state"]][1](self))
        if data["class"]:
            cards = cards.filter(classification_id__in=self.book.class_family(data["class"]))
        if data["cataloguer"]:
            cards = cards.filter(Q(owner_id=data["cataloguer"]) | Q(modified_by_id=data["cataloguer"]))
        if data["import"]:
            cards = cards.filter(pk__in=ImportChange.objects.filter(file__run=data["import"]).values("record_id"))
        if data["id"]:
            cards = cards.filter(pk__in=data["id"])
        return self._searched(cards, data["q"]) if data["q"] else cards

    def _place(self) -> Q:
        data = self.cleaned_data
        rule = self._allowed_under(data["level"]) if data["level"] else self.reach.cards()
        if not (data["fonds"] or data["term"] or data["session"]):
            return rule
        nodes = [node for node in self.fonds if data["fonds"] in ("", node.code)]
        for level in ("term", "session") if data["session"] else ("term",) if data["term"] else ():
            below = (child for node in nodes for child in node.children if child.type == level)
            nodes = [node for node in below if data[level] in ("", node.code)]
        if len(nodes) == 1:
            return rule & under(nodes[0]) if data["level"] else self._allowed_under(nodes[0])
        return rule & Q(**{f"{'session' if data['session'] else 'term'}_id__in": [node.id for node in nodes]})

    def _allowed_under(self, node: Node) -> Q:
        # Given two ranges of one index, SQLite may read the wider.
        return under(node) if self.reach.covers(node) else under(node) & self.reach.cards()

    def _searched(self, cards: QuerySet[Card], text: str) -> QuerySet[Card]:
        if (named := find_card(text)) and cards.filter(pk=named.pk).exists():
            return cards.filter(pk=named.pk)
        params = QueryDict(mutable=True)
        params["q"] = text
        try:
            return matching_cards(params, cards, staff=True)
        except QueryError as error:
            raise SelectionError(str(error)) from None

    def query(self) -> str:
        """The filters as a query string, without the ticked records, the order or the page."""
        return urlencode({name: self.params[name] for name in self.fields if name != "id" and self.params.get(name)})

    def in_words(self) -> list[str]:
        data, words = self.cleaned_data, []
        if data.get("level"):
            words.append(" ".join(node.title for node in data["level"].lineage))
        if data.get("import"):
            words.append(gettext("Import %(number)s") % {"number": data["import"]})
        for name, field in self.fields.items():
            if isinstance(field, forms.ChoiceField) and data.get(name):
                words += [str(label) for value, label in field.choices if str(value) == data[name]]  # type: ignore[misc, union-attr]
        if data.get("class"):
            words.append(" / ".join(map(str, self.book.class_path(data["class"]))))
        return [*words, f"“{data['q']}”"] if data.get("q") else words


def selected_cards(params: QueryDict, user: Any) -> QuerySet[Card]:
    """Raises SelectionError. The cards are in no particular order."""
    return Selection(params, user).cards()
