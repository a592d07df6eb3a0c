"""What a correction does to one version of a record."""

from collections.abc import Callable
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db.models import Model, Q, Value
from django.db.models.functions import StrIndex
from django.db.models.lookups import GreaterThan
from django.utils.translation import gettext as _

from archive.catalogue.name_links import link_names
from archive.catalogue.tree import Place
from archive.fields import FIELDS, Field, Group, Shape, codecs, shape_of
from archive.fields.doubts import future_dates
from archive.ingest.parsing import MAX_TAG
from archive.ingest.table import nearest
from archive.ingest.vocabulary import Vocabulary
from archive.models import Case, FileItem, Kind, NameUse, Record, RecordTag, Relation, Role, Tape
from archive.models.segments import segment_problems
from authority.linking import Linker
from codetables.notation.errors import NotationError
from codetables.notation.text import split_names, split_semicolons

_MODELS: dict[Shape, type[Record]] = {Shape.CASE: Case, Shape.TAPE: Tape, Shape.FILE: FileItem}


class Correction:
    """`header` is the field's name in the standards. Kinds of record that have no such field are left alone."""

    takes: ClassVar[tuple[type[codecs.Codec], ...]]

    def __init__(self, header: str) -> None:
        usable = [(shape, field) for shape in Shape for field in FIELDS[shape] if self.is_ordinary(field)]
        self.fields = {shape: field for shape, field in usable if field.header == header}
        self.fields = self.fields or {shape: field for shape, field in usable if header in (field.key, *field.aliases)}
        if not self.fields:
            headers = list(self.choices())
            message = _("“%(field)s” is not a field that can be corrected in this way: expected one of %(names)s.")
            first = [near for near in [nearest(header, headers)] if near]
            raise ValidationError(message % {"field": header, "names": "、".join(dict.fromkeys(first + headers))})
        self.header, self.vocabulary = header, Vocabulary(add_codes=False)

    @classmethod
    def is_ordinary(cls, field: Field) -> bool:
        """Access and identity have actions of their own."""
        is_special = field.group in (Group.ACCESS, Group.IDENTITY) or field.key == "related_identifier"
        return isinstance(field.codec, cls.takes) and not is_special

    @classmethod
    def choices(cls) -> dict[str, Field]:
        found: dict[str, Field] = {}
        for field in (field for shape in Shape for field in FIELDS[shape] if cls.is_ordinary(field)):
            found.setdefault(field.header, field)
        return found

    @property
    def kinds(self) -> list[str]:
        return [kind for kind in Kind.values if shape_of(kind) in self.fields]

    def cell(self, version: Record, place: Place) -> str:
        return self.fields[shape_of(version.kind)].cell(version, place, self.vocabulary.book)

    def stored_matches(self) -> Q:
        """A filter on Card: the records whose stored version it may change."""
        return Q()

    def change(self, field: Field, version: Record, name: Callable[[str, list[str]], None]) -> None:
        """`name` gives the version a role's names."""
        raise NotImplementedError

    def apply(self, version: Record, place: Place, linker: Linker) -> None:
        """Raises a ValidationError if the result is not a valid record."""
        field, before = self.fields[shape_of(version.kind)], self.cell(version, place)

        def name(role: str, written: list[str]) -> None:
            if isinstance(version, Tape) and role == Role.MEMBER:
                written = [*written, *(member for segment in version.segment_list for member in segment.members)]
            if (written := list(dict.fromkeys(written))) != version.parts.written(role):
                names = link_names(version.parts.names, {role: written}, place, linker)
                version.loaded_parts = version.parts._replace(names=names)

        try:
            self.change(field, version, name)
        except NotationError as error:
            raise ValidationError(str(error)) from None
        if (after := self.cell(version, place)) == before:
            return
        if field.required and not after.strip():
            raise ValidationError(_("Required fields are empty: %(fields)s") % {"fields": field.label})
        if field.key == "tags" and any(len(tag) > MAX_TAG for tag in version.parts.tags):
            raise ValidationError(_("A subject has at most 100 characters."))
        if isinstance(version, Tape) and field.key == "length":
            for problem in segment_problems(version.segment_list, version.length).values():
                raise ValidationError(problem)
        version.check_values()


def _set(version: Record, values: dict[str, object]) -> None:
    for attribute, value in values.items():
        setattr(version, attribute, value)


def _refuse_unstorable(*texts: str) -> None:
    if any(character == "\0" or "\ud800" <= character <= "\udfff" for character in "".join(texts)):
        raise ValidationError(_("The text holds a character that cannot be stored."))


class Replacement(Correction):
    """Literal: 台南 does not match 臺南, nor `a` match `A`."""

    takes = (codecs.Text, codecs.TextList, codecs.Names, codecs.Tags, codecs.Segments, codecs.Relations)

    def __init__(self, header: str, find: str, replacement: str) -> None:
        super().__init__(header)
        _refuse_unstorable(find, replacement)
        if not find:
            raise ValidationError(_("Give the text to find."))
        if find == replacement:
            raise ValidationError(_("The new text is the same as the old."))
        self.find, self.replacement = find, replacement

    def __str__(self) -> str:
        values = {"field": self.header, "old": self.find[:60], "new": self.replacement[:60]}
        return _("%(field)s: replace “%(old)s” with “%(new)s”") % values

    def stored_matches(self) -> Q:
        # The database reads the column itself, since the search index folds variants and leaves fields out.
        def holding(model: type[Model], column: str, owner: str, **rule: str) -> Q:
            rows = model._base_manager.filter(GreaterThan(StrIndex(column, Value(self.find)), 0), **rule)
            return Q(pk__in=rows.order_by().values(owner))

        rule = Q()
        for shape, field in self.fields.items():
            codec = field.codec
            if isinstance(codec, codecs.Stored):
                rule |= holding(_MODELS[shape], codec.attribute, "pk")
            elif isinstance(codec, codecs.Names):
                rule |= holding(NameUse, "written", "record_id", role=codec.role)
            elif isinstance(codec, codecs.Tags):
                rule |= holding(RecordTag, "tag__name", "content_object_id")
            elif isinstance(codec, codecs.Relations):
                rule |= holding(Relation, codec.part, "record_id")
            else:
                tapes = Tape.objects.order_by().only("segments")
                rule |= Q(pk__in=[tape.pk for tape in tapes if any(self.find in s.topic for s in tape.segment_list)])
        return rule

    def _in(self, text: str) -> str:
        return text.replace(self.find, self.replacement)

    def _in_each(self, items: list[str] | tuple[str, ...], split: Callable[[str], list[str]]) -> list[str]:
        return [new for item in items for new in (split(self._in(item)) if self.find in item else [item])]

    def change(self, field: Field, version: Record, name: Callable[[str, list[str]], None]) -> None:
        codec, parts = field.codec, version.parts
        if isinstance(codec, codecs.Stored):
            if self.find in (text := getattr(version, codec.attribute)):
                _set(version, codec.read(self._in(text), self.vocabulary))
        elif isinstance(codec, codecs.Names):
            if isinstance(version, Tape) and codec.role == Role.MEMBER:
                self._change_segments(
                    version, "members", lambda text: "、".join(self._in_each(split_names(text), split_names))
                )
            name(codec.role, self._in_each(parts.written(codec.role), split_names))
        elif isinstance(codec, codecs.Tags):
            version.loaded_parts = parts._replace(
                tags=tuple(dict.fromkeys(self._in_each(parts.tags, split_semicolons)))
            )
        elif isinstance(codec, codecs.Relations):
            relations = (item._replace(**{codec.part: self._in(getattr(item, codec.part))}) for item in parts.relations)
            version.loaded_parts = parts._replace(relations=tuple(relations))
        elif isinstance(version, Tape):
            self._change_segments(version, "topic", self._in)

    def _change_segments(self, tape: Tape, part: str, replaced: Callable[[str], str]) -> None:
        """On the blocks themselves, so that a draft keeps its half-typed segments."""
        blocks = [dict(block) for block in tape.segments.get_prep_value()]
        matching = [block for block in blocks if self.find in (block["value"].get(part) or "")]
        for block in matching:
            block["value"] = {**block["value"], part: replaced(block["value"][part])}
            if part == "members" and not block["value"][part]:
                raise ValidationError(_("A segment would be left without its members."))
        if matching:
            tape.segments = blocks


class Setting(Correction):
    """The value is read as a spreadsheet's cell is. An empty one clears the field."""

    takes = (codecs.Stored, codecs.Names, codecs.Tags)

    def __init__(self, header: str, value: str) -> None:
        super().__init__(header)
        _refuse_unstorable(value)
        self.value, self._columns, problems = value.strip(), {}, []
        for shape, field in list(self.fields.items()):
            try:
                if isinstance(field.codec, codecs.Stored):
                    self._columns[shape] = field.codec.read(self.value, self.vocabulary)
                    for doubt in future_dates(self._columns[shape]):
                        raise NotationError(str(doubt))
            except NotationError as error:
                # Paper and tape have their own lists of conditions, and a value may be in only one.
                problems.append(str(error))
                del self.fields[shape]
        if not self.fields:
            raise ValidationError(problems[0])

    def __str__(self) -> str:
        return _("%(field)s: set to “%(new)s”") % {"field": self.header, "new": self.value[:60]}

    def change(self, field: Field, version: Record, name: Callable[[str, list[str]], None]) -> None:
        if isinstance(field.codec, codecs.Names):
            name(field.codec.role, split_names(self.value))
        elif isinstance(field.codec, codecs.Tags):
            version.loaded_parts = version.parts._replace(tags=tuple(dict.fromkeys(codecs.split_tags(self.value))))
        else:
            _set(version, self._columns[shape_of(version.kind)])
