import random

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from wagtail.models import PageLogEntry

from archive.ingest.importer import Options, Source, import_files
from archive.ingest.undo import undo_import
from archive.models import Import, NameUse, Segment
from archive.names import relinking, verification
from archive.spreadsheets.sheet import Sheet
from authority.linking import Link
from authority.merging import AuthorityError, distinct_pairs, merge, unmerge
from authority.models import Entry
from authority.resolving import merges
from tests.support.factories import make_case, make_tape, make_user
from tests.support.names import entry, linked, links, make_entry
from tests.support.reviewing import edit, stored

pytestmark = pytest.mark.django_db
NAMES = ["林望晴", "林望情", "黃聽雨", "黃廳雨", "高遠嵐", "周秋霽", "周秋齊"]


@pytest.mark.parametrize("seed", range(3))
def test_random_merges_edits_and_unmerges_end_with_the_links_they_started_with(seed):
    rng, user = random.Random(seed), make_user()
    records = [make_case(member=rng.sample(NAMES, 2), cosigner=[name]) for name in NAMES]
    records.append(make_tape(segments=[Segment((NAMES[1],), 0, 60), Segment((NAMES[0], NAMES[3]), 60, 90)]))
    start, ids = links(), list(Entry.objects.order_by("pk").values_list("pk", flat=True))
    into, drafts, versions, deepest = {}, [], [], 0

    def chain(pk):
        return [pk, *chain(into[pk])] if pk in into else [pk]

    for step in range(60):
        action = rng.choice(["merge"] * 4 + ["unmerge", "draft", "publish", "rename", "revert"])
        if action == "merge":
            keep, other = rng.choice(ids), rng.choice(ids)
            if keep == other or keep in into or other in into:
                with pytest.raises(AuthorityError):
                    merge(keep, [other])
            else:
                merge(keep, [other])
                into[other] = keep
        elif action == "unmerge" and into:
            other = rng.choice(sorted(into))
            assert unmerge(other).pk == into.pop(other)
        elif action == "draft":
            drafts.append(edit(rng.choice(records), user, notes=f"第{step}次修改"))
        elif action == "publish" and drafts:
            rng.choice(drafts).publish(user, skip_permission_checks=True)
        elif action == "rename":
            renamed = Entry.objects.get(pk=rng.choice(ids))
            renamed.name += "改"
            renamed.save()
            versions.append(renamed.save_revision(user))
        elif action == "revert" and versions:
            rng.choice(versions).as_object().save()
        assert links() == {use: chain(pk)[-1] for use, pk in start.items()}
        deepest = max(deepest, *(len(chain(pk)) for pk in ids))
    assert deepest > 2
    for other in rng.sample(sorted(into), len(into)):
        unmerge(other)
    assert links() == start
    assert list(verification.problems()) == []


def test_a_merge_touches_no_record():
    make_case(member=NAMES[:2])
    keep, other = entry(NAMES[0]).pk, entry(NAMES[1]).pk
    with CaptureQueriesContext(connection) as queries:
        merge(keep, [other])
    assert [query["sql"] for query in queries if "archive_nameuse" in query["sql"]] == []


def test_the_commands_merge_and_unmerge_and_refuse_plainly(capsys):
    keep, other = make_entry("林望晴", born="1930-00-00"), make_entry("林望情", born="1950-00-00")
    call_command("merge_names", keep.pk, other.pk, "--reason", "誤植")
    assert merges().survivor(other.pk) == keep.pk
    assert "生年不一致" in capsys.readouterr().err
    with pytest.raises(CommandError, match="循環"):
        call_command("merge_names", other.pk, keep.pk)
    call_command("unmerge_name", other.pk)
    assert merges().survivor(other.pk) == other.pk
    with pytest.raises(CommandError, match="沒有編號"):
        call_command("unmerge_name", 10**20)


def test_verify_finds_merges_made_behind_the_logs_back(english):
    one, another = make_entry("林望晴"), make_entry("雲朵縣政府", kind="agency")
    Entry.objects.filter(pk=one.pk).update(merged_into=another, key="")
    Entry.objects.filter(pk=another.pk).update(merged_into=one)
    found = "\n".join(verification.problems())
    assert all(words in found for words in ("circle", "another kind", "log of merges", "outdated key"))


class TestSplitting:
    def test_chosen_records_move_for_good_and_keep_the_name_as_written(self):
        user = make_user()
        stays, moves = make_case(member=["林望晴"]), make_case(member=["林議員望晴", "高遠嵐"])
        source, target = entry("林望晴"), make_entry("林望晴")
        old = edit(moves, user, notes="舊稿")
        pending = edit(moves, user, notes="待審")
        assert relinking.move_records(source.pk, target.pk, [moves.pk], user=user) == 1
        for revision in (pending, old):
            revision.refresh_from_db()
            revision.publish(user, skip_permission_checks=True)
            assert (linked(stays), linked(moves)) == ([source.pk], [target.pk, entry("高遠嵐").pk])
        assert stored(moves).parts.written("member") == ["林議員望晴", "高遠嵐"]
        logged = PageLogEntry.objects.get(action="yishi.relink")
        assert (logged.page_id, logged.user, logged.data["to_id"]) == (moves.pk, user, target.pk)
        assert distinct_pairs() == {frozenset((source.pk, target.pk))}

    def test_undoing_an_import_does_not_undo_a_split(self):
        record = make_case(member=["林望晴"])
        source, target = entry("林望晴"), make_entry("林望晴")
        sheet = Sheet("", [["典藏號", "案由"], [record.identifier, "改過的案由。"]])
        report = import_files([Source("修改", sheets=[sheet])], Options(publish=True))
        relinking.move_records(source.pk, target.pk, [record.pk])
        assert undo_import(Import.objects.get(pk=report.import_id)).restored == 1
        assert (stored(record).summary, linked(record)) == (record.summary, [target.pk])

    def test_an_agency_moves_also_where_it_is_an_officials_agency(self):
        record = make_case(agency=["建設局：局長：江築虹"])
        target = make_entry("工務局", kind="agency")
        relinking.move_records(entry("建設局").pk, target.pk, [record.pk])
        assert NameUse.objects.values_list("entry", "agency").get() == (entry("江築虹").pk, target.pk)

    def test_records_cannot_move_within_a_family_or_to_another_kind(self):
        record = make_case(member=["林望晴", "林望情"], agency=["建設局"])
        merge(entry("林望晴").pk, [entry("林望情").pk])
        for target in ("林望情", "建設局"):
            with pytest.raises(AuthorityError):
                relinking.move_records(entry("林望晴").pk, entry(target).pk, [record.pk])

    def test_a_settled_name_stays_settled_when_a_pending_edit_is_published(self):
        user, chosen = make_user(), make_entry("林望晴")
        record = make_case(member=["林議員"])
        pending = edit(record, user, notes="待審")
        relinking.link_written("林議員", Link(chosen.pk), [record.pk])
        pending.refresh_from_db()
        pending.publish(user, skip_permission_checks=True)
        assert linked(record) == [chosen.pk]
