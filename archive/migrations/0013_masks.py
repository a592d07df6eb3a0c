import django.db.models.deletion
from django.db import migrations, models
from django.db.migrations.state import StateApps
from django.utils import timezone

from codetables.notation.national_ids import national_id_spans

HARVESTED = {"Case": ["summary"], "Tape": ["summary"], "FileItem": ["summary", "content_description", "creator"]}


def note_id_numbers(apps: StateApps, schema_editor: object) -> None:
    """Records stored earlier now show their ID numbers masked: name pages must know, and harvesters be told."""

    def holding(model: str, record: str, columns: list[str]) -> set[tuple[int, str]]:
        rows = apps.get_model("archive", model).objects.order_by().values_list(record, *columns).iterator(5000)
        return {(pk, text) for pk, *texts in rows for text in texts if national_id_spans(text)}

    parts = holding("NameUse", "record_id", ["written"]) | holding("RecordTag", "content_object_id", ["tag__name"])
    part = apps.get_model("archive", "MaskedPart")
    part.objects.bulk_create(part(record_id=pk, text=text) for pk, text in parts)
    found = parts.union(*(holding(model, "pk", columns) for model, columns in HARVESTED.items()))
    ids, states = sorted({pk for pk, _text in found}), apps.get_model("archive", "HarvestState").objects
    for start in range(0, len(ids), 500):
        states.filter(record_id__in=ids[start : start + 500], deleted=False).update(datestamp=timezone.now())


class Migration(migrations.Migration):
    dependencies = [
        ("archive", "0012_books_readers_and_operations"),
    ]

    operations = [
        migrations.CreateModel(
            name="MaskedPart",
            fields=[
                ("id", models.AutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("text", models.TextField()),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="archive.record",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="MaskedSpan",
            fields=[
                ("id", models.AutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fonds", models.CharField(max_length=20)),
                ("book", models.CharField(max_length=100)),
                ("kind", models.CharField(max_length=12)),
                ("first", models.IntegerField()),
                ("last", models.IntegerField()),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="archive.record",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.RunPython(note_id_numbers, migrations.RunPython.noop),
    ]
