"""An EAC-CPF 2.0 record for each public entry of the name authority."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.encoding import iri_to_uri

from archive import access
from archive.access.public_names import public_entries, public_families, public_profiles
from archive.catalogue.bulk_sql import batched
from archive.catalogue.levels import home_page
from archive.catalogue.tree import Tree, tree
from archive.exchange.links import absolute, entry_link
from archive.exchange.markup import DECLARATION, Xml, element, optional, paragraphs, root_attributes
from authority.models import Entry, EntryKind
from authority.profiles import Profile
from codetables.book import CodeBook, codebook
from codetables.notation.dates import PartialDate
from codetables.notation.meetings import term_name

_ROOT = root_attributes("https://archivists.org/ns/eac/v2", "https://eac.staatsbibliothek-berlin.de/schema/v2/eac.xsd")
BATCH = 500


def public_entry_ids(entries: QuerySet[Entry]) -> Iterator[int]:
    """The survivors among these that are public, in order and in constant memory."""
    after, ids = 0, entries.filter(merged_into=None).order_by("pk").values_list("pk", flat=True)
    while batch := list(ids.filter(pk__gt=after)[:BATCH]):
        yield from sorted(public_families(batch))
        after = batch[-1]


def public_documents() -> Iterator[tuple[int, str]]:
    for ids in batched(public_entry_ids(Entry.objects.all()), BATCH):
        yield from documents(ids)


def documents(entry_ids: Iterable[int]) -> Iterator[tuple[int, str]]:
    """For those that are public, each under its survivor's id."""
    profiles = {profile.entry.pk: profile for profile in public_profiles(entry_ids).values()}
    succession, levels, book, site = _succession(profiles), tree(), codebook(), home_page().title
    for pk, profile in profiles.items():
        relations = optional("relations", dict.fromkeys(succession[pk]), _memberships(profile, levels))
        described = element("cpfDescription", _identity(profile), _description(profile, book), relations)
        yield pk, f"{DECLARATION}{element('eac', _control(profile, levels, site), described, **_ROOT)}\n"


def _succession(profiles: dict[int, Profile]) -> dict[int, list[Xml]]:
    survivors = {member.pk: pk for pk, profile in profiles.items() for member in profile.members}
    links = [(pk, "successor", profile.successor_id) for pk, profile in profiles.items() if profile.successor_id]
    earlier = Entry.objects.filter(successor_id__in=survivors).order_by("pk").values_list("successor_id", "pk")
    links += [(survivors[own], "predecessor", other) for own, other in earlier]
    public = public_entries({other for _own, _role, other in links})
    found: dict[int, list[Xml]] = {pk: [] for pk in profiles}
    for own, role, other_id in links:
        if (other := public.get(other_id)) and other.pk != own:
            target = _target(other.name, _entity_type(other), entry_link(other.pk))
            found[own].append(
                element("relation", target, element("relationType", "temporal"), element("targetRole", role))
            )
    return found


def _control(profile: Profile, levels: Tree, site: str) -> Xml:
    entry, now = profile.entry, timezone.localtime().isoformat(timespec="seconds")
    fonds = levels.fonds(entry.council)
    keeper = levels.fonds_pages[fonds.id].holder if fonds and access.level_is_public(fonds, levels) else site
    event = element("agent", "Yishi", agentType="machine"), element("eventDateTime", now, standardDateTime=now)
    return element(
        "control",
        element("recordId", str(entry.pk)),
        element("maintenanceAgency", element("agencyName", keeper), countryCode="TW"),
        element("maintenanceHistory", element("maintenanceEvent", event, maintenanceEventType="derived")),
        element("languageDeclaration", languageCode="chi", scriptCode="Hant"),
        [element("otherRecordId", str(other.pk), localType="merged") for other in profile.members[1:]],
        element("representation", entry.name, href=entry_link(entry.pk)),
        maintenanceStatus="derived",
        publicationStatus="published",
    )


def _identity(profile: Profile) -> Xml:
    return element(
        "identity",
        element("entityType", value=_entity_type(profile.entry)),
        element("nameEntry", _part(profile.entry.name), status="authorized", preferredForm="true"),
        [element("nameEntry", _part(name), status="alternative", localType=kind) for name, kind in profile.variants],
        [
            optional("identityId", item.value, vocabularySource=item.source, valueURI=item.url and iri_to_uri(item.url))
            for item in profile.external_identifiers
        ],
    )


def _entity_type(entry: Entry) -> str:
    return "person" if entry.kind == EntryKind.PERSON else "corporateBody"


def _part(name: str) -> Xml:
    # The schema refuses an empty part, which a name made only of control characters would give.
    return optional("part", name) or element("part", "?")


def _target(name: str, kind: str, link: str) -> Xml:
    return element("targetEntity", _part(name), targetType=kind, valueURI=link)


def _description(profile: Profile, book: CodeBook) -> Xml:
    posts = [
        element(
            "occupation",
            element("term", f"{post.agency}{post.title}"),
            _period(*(PartialDate.from_stored(text) if text else None for text in (post.start, post.end))),
        )
        for post in profile.posts
    ]
    return optional(
        "description",
        optional("localDescriptions", optional("localDescription", optional("term", book.name(profile.category_id)))),
        optional("occupations", posts),
        optional("biogHist", [paragraphs(note) for note in profile.notes]),
        optional("existDates", _period(profile.born, profile.died)),
    )


def _period(start: PartialDate | None, end: PartialDate | None) -> Xml:
    ends = {"fromDate": start, "toDate": end}
    return optional("dateRange", [element(name, d.iso, standardDate=d.iso) for name, d in ends.items() if d])


def _memberships(profile: Profile, levels: Tree) -> Iterator[Xml]:
    """A roster may name a term that has no public page, which is then given by its codes alone."""
    for served in profile.terms:
        fonds = levels.fonds(served.fonds_code)
        fonds = fonds if fonds and access.level_is_public(fonds, levels) else None
        term = fonds.child(served.term_code) if fonds else None
        link = absolute(term.url) if term and access.level_is_public(term, levels) else ""
        council = _target(
            f"{fonds.title if fonds else served.fonds_code}{term_name(served.term_code)}", "corporateBody", link
        )
        facts = {"黨籍": served.party, "選區": served.constituency}
        note = optional("descriptiveNote", [element("p", f"{label}：{text}") for label, text in facts.items() if text])
        yield element("relation", council, element("relationType", "membership"), note)
