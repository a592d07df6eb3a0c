"""Fictional records and accounts for tests."""

from django.contrib.auth import get_user_model
from django.contrib.auth.models import Group

from archive.catalogue import creating, identifiers, levels
from archive.catalogue.loading import load_records
from archive.catalogue.name_links import link_names
from archive.catalogue.tree import tree
from archive.models import Case, FileItem, Fonds, Parts, Related, Role, Tape
from codetables.book import codebook
from codetables.models import Table

PASSWORD = "a-long-test-password"


def make_user(group=None, username=None, **fields):
    """An account in one of the five groups, given by its Chinese name."""
    users = get_user_model().objects
    user = users.create_user(username or f"user{users.count() + 1}", password=PASSWORD, **fields)
    if group:
        user.groups.add(Group.objects.get(name=group))
    return user


def make_fonds(code="003", title="雲朵市議會"):
    return levels.ensure_level(levels.home_page(), Fonds, code, title=title)[0]


def make_level(address="003/09/03OA"):
    """The level at fonds/term/session/sitting. It stays a draft until a record under it is published."""
    fonds, *meeting = address.split("/")
    return levels.ensure_meeting(make_fonds(fonds), *meeting) if meeting else make_fonds(fonds)


def make_case(at="003/09/03OA", **fields):
    """Published unless `live=False`. Also takes `tags`, `relations`, and names by role: `member=["甲"]`."""
    level = make_level(at)
    fields = {"summary": "請整修雲朵大橋案。", "volume": 1, **fields}
    book = tree().place(level.pk).book(fields["volume"])
    fields.setdefault("number", identifiers.next_case_number(book, fields.get("case_type", "proceedings")))
    return _stored(Case, level, fields)


def make_tape(at="003/08/01OA/05", interpellation="D1", segments=(), **fields):
    kind = codebook().by_code(Table.INTERPELLATION, interpellation)
    fields = {
        "reel": Tape.objects.count() + 1,
        "interpellation_id": kind.pk,
        "segment_list": segments,
        **fields,
    }
    speakers = [name for segment in segments for name in segment.members]
    fields["member"] = list(dict.fromkeys([*fields.get("member", []), *speakers]))
    return _stored(Tape, make_level(at), fields)


def make_file_item(at="003", **fields):
    path = codebook().class_path(fields.get("classification_id"))
    series = levels.ensure_series(make_fonds(at), path[0] if path else None)[0]
    fields = {
        "summary": "雲朵市政府函送預算書。",
        "identifier": f"F{FileItem.objects.count() + 1:09d}",
        **fields,
    }
    return _stored(FileItem, series, fields)


def _stored(model, level, fields):
    place, user = tree().place(level.pk), fields.pop("user", None)
    names = link_names((), {role: fields.pop(role) for role in Role.values if role in fields}, place)
    relations = tuple(Related(item) if isinstance(item, str) else item for item in fields.pop("relations", ()))
    parts = Parts(names, tuple(fields.pop("tags", ())), relations)
    record = model(**{"imported": True, **fields})
    record.level_id, record.loaded_parts = level.pk, parts
    record.identifier_supplied = bool(record.identifier)
    record.identifier = record.identifier or identifiers.generate(record, place, codebook())
    creating.create_records([record], user=user)
    return load_records([record.pk], parts=False)[0]
