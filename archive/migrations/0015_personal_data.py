import django.db.models.deletion
from django.db import migrations, models
from django.db.migrations.state import StateApps

from codetables.notation.personal_data import personal_data_in, petitioner_names

SEARCHED = {
    "Case": ["petitioners", "summary", "full_text", "notes"],
    "Tape": ["summary", "notes"],
    "FileItem": ["summary", "content_description", "full_text", "history", "scope", "notes"],
}


def note_hints(apps: StateApps, schema_editor: object) -> None:
    hint = apps.get_model("archive", "PersonalDataHint")
    for model, columns in SEARCHED.items():
        found = []
        for row in apps.get_model("archive", model).objects.order_by().values("pk", *columns).iterator(500):
            pk, petitioners = row.pop("pk"), petitioner_names(row.pop("petitioners", ""))
            if any(any(personal_data_in(text, petitioners)) for text in row.values() if text):
                found.append(hint(record_id=pk))
        hint.objects.bulk_create(found, batch_size=500)


class Migration(migrations.Migration):
    dependencies = [
        ("archive", "0014_whole_books"),
    ]

    operations = [
        migrations.CreateModel(
            name="PersonalDataHint",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="archive.record",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="importupload",
            name="masks",
            field=models.JSONField(default=list),
        ),
        migrations.RunPython(note_hints, migrations.RunPython.noop),
    ]
