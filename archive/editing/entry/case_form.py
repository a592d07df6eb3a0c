from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archive.catalogue import identifiers
from archive.catalogue.tree import book_key
from archive.editing.entry import placing, sitting_names
from archive.editing.entry.classes import CLASS_FIELDS, ClassPicker
from archive.editing.entry.inputs import ChoiceInput, TextInput
from archive.editing.entry.meeting_form import MeetingRecordForm
from archive.fields import Shape
from archive.models import Case, Kind, Name
from archive.models.case import MAX_CASE_NUMBER, order_problems
from archive.models.record import raise_if_any
from codetables.models import Table
from codetables.notation.errors import NotationError

_BOOK = ("kind", "term", "session", "volume")
_IDENTIFIER_DEPTH = 3


class CaseForm(MeetingRecordForm):
    """案號 is only offered. Left as offered, or empty, it is taken when a button is pressed, under the write lock."""

    shape = Shape.CASE

    def _start(self, record: Case) -> None:
        super()._start(record)
        here = self.place.level
        follows = self.previous and self.levels.place_of(self.previous).level is here
        names = sitting_names.names_on(self.previous) if follows else sitting_names.names_at(here)
        if names and not sitting_names.names_on(record):
            record.loaded_parts = record.parts._replace(names=record.parts.names + names)

    def add_inputs(self) -> None:
        super().add_inputs()
        record = self.instance
        kinds = {kind: self.book.name_of(Table.RECORD_TYPE, str(code)) for code, kind in enumerate(Kind.values[:2])}
        self.add_input("kind", ChoiceInput(record.case_type, kinds), "case_type")
        scan = TextInput(record.supplied_scan_number, record.supplied_scan_number, _read_scan_number)
        self.add_input("scan_number", scan, "supplied_scan_number")
        self.classes = ClassPicker(self.book, self.place.fonds.case_scheme_id, record.classification_id)
        self.fields.update(self.classes.inputs(self.data if self.is_bound else None))
        self.fields["offer"] = forms.CharField(required=False, widget=forms.HiddenInput)
        carried = sitting_names.Carried.of(self.meeting, self.parts.names) if record.pk is None else ""
        self.fields["carried"] = forms.CharField(required=False, widget=forms.HiddenInput, initial=str(carried))
        self.gets_a_number = not (self.identifier_is_fixed or (record.imported and record.number is None))
        if not self.is_bound and record.number is None and self.gets_a_number:
            following = self.previous.number + 1 if self.previous and self.previous.number else None
            self.fields["number"].stored = number = self._free_number(following)
            self.fields["number"].initial, self.fields["offer"].initial = f"{number:05d}", self._offer(number)

    def _describe_inputs(self) -> None:
        super()._describe_inputs()
        imported = self.instance.imported
        # With nothing to choose from, `check_class` says why instead.
        self.lacks_classes = not self.classes.children(None)
        self.fields["class_0"].required = (not imported or self.had_value("class_0")) and not self.lacks_classes
        self.fields["number"].required = self.identifier_is_fixed and self.had_value("number")

    @property
    def case_book(self) -> tuple[str, str]:
        values = self.values
        return book_key(self.place.fonds.code, values["term"], values["session"], values["volume"]), values["kind"]

    def _holder_of(self, number: int) -> Case | None:
        book, kind = self.case_book
        cases = Case.objects.filter(book=book, case_type=kind, number=number).exclude(pk=self.instance.pk)
        return next(iter(cases.order_by().only("title", "identifier")[:1]), None)

    def _free_number(self, wanted: int | None) -> int:
        if wanted and not self._holder_of(wanted):
            return wanted
        return identifiers.next_case_number(*self.case_book)

    def _offer(self, number: int) -> str:
        return ":".join([*self.case_book, str(number)])

    @property
    def number_is_automatic(self) -> bool:
        number = self.values["number"]
        left_as_offered = self.values.get("offer", "").endswith(f":{number}")
        return self.gets_a_number and (number is None or left_as_offered)

    @property
    def case_number(self) -> int | None:
        number = self.values["number"]
        if not (self.is_bound and self.number_is_automatic):
            return number
        same_book = number and self.values.get("offer") == self._offer(number)
        return self._free_number(number if same_book else None)

    def checks(self) -> list[Any]:
        return [self.check_class, self.check_order, self.check_number, *super().checks()]

    def check_class(self) -> None:
        if self.readable(*CLASS_FIELDS):
            self.classes.deepest(self.values, down_to=_IDENTIFIER_DEPTH if self.must_be_complete else 0)

    def check_order(self) -> None:
        typed = self.cleaned_data.get
        raise_if_any(order_problems(typed("date_start"), typed("date_end"), typed("first_page"), typed("last_page")))

    def check_number(self) -> None:
        if not self.readable("number", *_BOOK) or (number := self.case_number) is None:
            return
        if not 0 < number <= MAX_CASE_NUMBER:
            raise ValidationError({"number": _("Case numbers run from 1 to %(most)s.") % {"most": MAX_CASE_NUMBER}})
        record = self.instance
        # Real books repeat numbers, so one that an import brought is left alone.
        unchanged = record.imported and (number, *self.case_book) == (record.number, record.book, record.case_type)
        if not unchanged and (other := self._holder_of(number)):
            message = _("This book already has case %(number)s: %(identifier)s “%(title)s”.")
            details = {"number": number, "identifier": other.identifier or "", "title": other.title}
            raise ValidationError({"number": message % details})

    def check_identifier(self) -> None:
        if self.values["identifier"] or self.readable("number", *_BOOK, *CLASS_FIELDS):
            super().check_identifier()

    def generated_identifier(self) -> str:
        values, (book, kind) = self.values, self.case_book
        codes = [self.book.classes[values[name]].code if values[name] else "" for name in CLASS_FIELDS]
        if (number := self.case_number) is None:
            return ""
        return identifiers.case_identifier(self.place.fonds.identifier_scheme, kind, book, codes, number)

    def typed_columns(self) -> dict[str, Any]:
        return super().typed_columns() | {"number": self.case_number}

    def forming(self) -> dict[str, Any]:
        values, formed = self.values, super().forming()
        pages = Case(book=self.case_book[0], first_page=values["first_page"], last_page=values["last_page"])
        formed["scan_number"] = values["scan_number"] or pages.generated_scan_number
        if self.is_bound and self.readable("number") and self.number_is_automatic and (number := self.case_number):
            formed["offer"] = {"number": f"{number:05d}", "token": self._offer(number)}
        if (names := self._names_of_another_sitting()) is not None:
            token = sitting_names.Carried.of(self.meeting, names)
            formed["sitting"] = {"token": str(token), "names": [name._asdict() for name in names]}
        return formed

    def _names_of_another_sitting(self) -> tuple[Name, ...] | None:
        """None while the form names the sitting that its carried names came from."""
        carried = sitting_names.Carried.read(self.values.get("carried", ""))
        if carried is None or carried.meeting == self.meeting or not self.readable(*placing.MEETING):
            return None
        level = placing.nearest_level(self.place.path[0], self.meeting)
        return sitting_names.names_at(level, excluding=self.instance.pk)

    def written_names(self) -> dict[str, list[str]]:
        """The browser swaps the carried names too, unless the form is sent before it has."""
        written, carried = super().written_names(), sitting_names.Carried.read(self.values.get("carried", ""))
        if carried and (names := self._names_of_another_sitting()) is not None:
            theirs = sitting_names.Carried.of(self.meeting, names).names
            written |= {role: theirs[role] for role, old in carried.names.items() if old and written[role] == old}
        return written

    def apply(self, record: Any) -> None:
        values = self.cleaned_data
        if self.number_is_automatic:
            offered, taken = values["number"], self.case_number if self.deliberate else None
            if offered and taken and offered != taken:
                message = _("Case number %(offered)s was not free in this book, so this case is number %(taken)s.")
                self.notices.append(message % {"offered": offered, "taken": taken})
            values["number"] = taken
        record.classification_id = self.classes.deepest(values)
        super().apply(record)


def _read_scan_number(text: str) -> str:
    most = Case._meta.get_field("supplied_scan_number").max_length
    if len(text) > most:
        message = _("The text has %(length)s characters; this field takes %(most)s.")
        raise NotationError(message % {"length": len(text), "most": most})
    return text
