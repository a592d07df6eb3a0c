from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.blocks import BlockField, BlockWidget, StreamBlockValidationError, StreamValue, StructBlockValidationError

from archive.catalogue import identifiers
from archive.editing.entry.building import code_label
from archive.editing.entry.inputs import ChoiceInput, offered
from archive.editing.entry.meeting_form import MeetingRecordForm
from archive.editing.entry.names import names_input
from archive.fields import Shape
from archive.models import Role, Segment, Tape
from archive.models.segments import keyed_timecode, segment_problems
from codetables.models import Table
from codetables.notation.errors import NotationError
from codetables.notation.text import split_names

_MEMBER = Role.MEMBER.value


class SegmentsWidget(BlockWidget):
    def value_from_datadict(self, data: Any, files: Any, name: str) -> StreamValue:
        """Rows that were added and left empty are dropped."""
        posted = super().value_from_datadict(data, files, name) if f"{name}-count" in data else []
        rows = [(row.block_type, row.value, row.id) for row in posted if any(row.value.values())]
        return StreamValue(self.block_def, rows)


def _as_shown(segments: StreamValue) -> list[dict[str, str]]:
    """A one-line box drops line breaks, which must not count as an edit."""
    return [{name: "".join((text or "").splitlines()).strip() for name, text in row.value.items()} for row in segments]


def _speakers(segments: StreamValue) -> list[str]:
    return list(dict.fromkeys(name for row in segments for name in split_names(row.value["members"] or "")))


class TapeForm(MeetingRecordForm):
    """The members' field holds only those who are in no segment, so that nobody types or corrects a name twice."""

    shape = Shape.TAPE

    def add_inputs(self) -> None:
        super().add_inputs()
        record = self.instance
        kinds = offered(self.book.table(Table.INTERPELLATION, retired=True), [record.interpellation_id])
        options = {kind.pk: code_label(f"{kind.code} {kind.name}", kind.retired) for kind in kinds}
        self.add_input(
            "interpellation", ChoiceInput(record.interpellation_id, {None: "", **options}), "interpellation_id"
        )
        block = Tape._meta.get_field("segments").stream_block
        self.add_input("segments", BlockField(block, widget=SegmentsWidget(block), initial=record.segments))
        speakers = _speakers(record.segments)
        others = names_input(_MEMBER, [name for name in self.parts.written(_MEMBER) if name not in speakers])
        others.label, others.help_text = _("Other members"), _("Members in the segments are counted already.")
        self.add_input(_MEMBER, others)
        self.fields["length"].parse = lambda text: keyed_timecode(text) if text else None
        self.fields["length"].widget.attrs["data-timecode"] = True

    def _describe_inputs(self) -> None:
        super()._describe_inputs()
        self.fields[_MEMBER].required = False

    def had_value(self, name: str) -> bool:
        return bool(self.instance.segments) if name == "segments" else super().had_value(name)

    def checks(self) -> list[Any]:
        return [self.check_segments, self.check_members, *super().checks()]

    def check_segments(self) -> None:
        if not self.readable("segments"):
            return
        rows, complete = self.cleaned_data["segments"], {}
        if not rows and self.fields["segments"].required:
            self.add_error("segments", StreamBlockValidationError(non_block_errors=[_("Add at least one segment.")]))
        for index, row in enumerate(rows):
            with suppress(NotationError):  # A draft may hold half-typed rows.
                complete[index] = Segment.from_stored(row.value)
        if self.is_deferred_validation:
            complete = {index: segment for index, segment in complete.items() if segment.members}
        errors, places = {}, list(complete)
        for index, message in segment_problems(complete.values(), self.cleaned_data.get("length")).items():
            errors[places[index]] = StructBlockValidationError(non_block_errors=[ValidationError(message)])
        if errors:
            self.add_error("segments", StreamBlockValidationError(errors))

    def typed_columns(self) -> dict[str, Any]:
        segments = []
        for row in self.cleaned_data.get("segments", ()):
            with suppress(NotationError):
                segments.append(Segment.from_stored(row.value))
        return super().typed_columns() | {"segment_list": segments}

    def refuse(self, name: str, message: str) -> None:
        self.add_error(name, StreamBlockValidationError(non_block_errors=[message]) if name == "segments" else message)

    def check_members(self) -> None:
        had_members = self.instance.imported and self.parts.written(_MEMBER)
        if had_members and self.readable(_MEMBER, "segments") and not self.written_names()[_MEMBER]:
            raise ValidationError({_MEMBER: _("This field is required.")})

    def check_identifier(self) -> None:
        try:
            super().check_identifier()
        except ValidationError as error:
            raise error if self.values["identifier"] else ValidationError({"reel": error.messages}) from None

    def generated_identifier(self) -> str:
        kind, reel = self.book.codes.get(self.values["interpellation"]), self.values["reel"]
        term, session, sitting = self.meeting
        return identifiers.tape_identifier(
            self.place.fonds.code, term, session, sitting, kind.code if kind else "", reel
        )

    def written_names(self) -> dict[str, list[str]]:
        written = {role: self.values[role] for role in self.roles}
        members = [*_speakers(self.cleaned_data["segments"]), *written[_MEMBER]]
        before = [name for name in self.parts.written(_MEMBER) if name in members]
        return written | {_MEMBER: list(dict.fromkeys(before + members))}

    def apply(self, record: Any) -> None:
        if _as_shown(self.cleaned_data["segments"]) != _as_shown(record.segments):
            record.segments = self.cleaned_data["segments"]
        super().apply(record)
