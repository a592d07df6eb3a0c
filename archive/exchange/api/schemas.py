"""What the API sends. The OpenAPI document is made from these."""

from ninja import Field, Schema

_PARTIAL_DATE = "ISO 8601, to the precision known: 1973, 1973-04 or 1973-04-09."


class Problem(Schema):
    detail: str


class FacetValue(Schema):
    parameter: str = Field(description="Add this parameter with `value` to narrow the search.")
    value: str
    label: str
    count: int


class Envelope(Schema):
    count: int = Field(description="The exact number of matches on all pages.")
    next: str | None = Field(description="The address of the next page, or null on the last.")
    facets: dict[str, list[FacetValue]]


class Coded(Schema):
    id: int
    code: str
    name: str


class NameUse(Schema):
    role: str
    written: str = Field(description="As the record has it.")
    id: int | None = Field(description="The authority entry after any merge, or null if the name is not linked.")
    name: str | None = Field(description="The entry's preferred name.")
    agency_id: int | None = Field(description="The agency of a named official.")
    post: str


class RecordSummary(Schema):
    identifier: str
    type: str = Field(description="gazette, proceedings, tape or file.")
    title: str = Field(description="The whole 案由 or 題名, or a tape's place in words.")
    url: str = Field(
        description="The permanent link. In a search, a tape's ends with the segment or the second that matched."
    )
    machine_read: bool = Field(description="A word was found only on a page or in drafted captions, where `url` leads.")
    api_url: str
    dates: list[str] = Field(description=_PARTIAL_DATE)
    fonds: Coded
    term: Coded | None
    session: Coded | None
    sitting: Coded | None
    series: Coded | None
    classification: list[Coded] = Field(description="From 類 downwards.")
    names: list[NameUse]
    tags: list[str]


class RecordField(Schema):
    label: str = Field(description="The field's name in the standards.")
    values: list[str]


class Segment(Schema):
    url: str
    start: int = Field(description="In seconds.")
    end: int
    date: str | None = Field(description=_PARTIAL_DATE)
    topic: str
    members: list[NameUse]
    continues_on: str | None = Field(description="The identifier of another tape.")


class Relation(Schema):
    identifier: str
    name: str
    description: str
    url: str | None = Field(description="Null if the identifier matches no record.")


class Record(RecordSummary):
    full_text: str
    fields: dict[str, RecordField] = Field(description="Every other public field that has a value.")
    segments: list[Segment]
    relations: list[Relation]


class SimilarRecords(Schema):
    items: list[RecordSummary]


class Suggestion(Schema):
    label: str = Field(description="What it searches, in words.")
    count: int
    url: str


class RecordPage(Envelope):
    items: list[RecordSummary]
    people_by_role: dict[str, list[FacetValue]] = Field(
        description="Add the key as `role` too. Empty once the search names a person or a role."
    )
    suggestions: list[Suggestion] = Field(description="Other readings of the query, best first; on the first page.")
    undated: int = Field(description="Matches that a date filter left out because they have no date.")


class NameSummary(Schema):
    id: int
    name: str
    kind: str = Field(description="person or agency.")
    record_count: int = Field(description="Public records, each counted once.")
    url: str
    api_url: str
    records_url: str


class Variant(Schema):
    name: str
    kind: str = Field(description="Empty for the name of an entry that was merged into this one.")


class TermServed(Schema):
    fonds_code: str
    term_code: str
    party: str
    constituency: str


class Post(Schema):
    title: str
    agency: str
    start: str | None
    end: str | None


class ExternalIdentifier(Schema):
    source: str
    value: str


class Name(NameSummary):
    born: str | None = Field(description=_PARTIAL_DATE)
    died: str | None
    variants: list[Variant]
    terms: list[TermServed]
    posts: list[Post]
    category: str | None
    successor_id: int | None
    external_identifiers: list[ExternalIdentifier]
    notes: list[str]


class NamePage(Envelope):
    items: list[NameSummary]
