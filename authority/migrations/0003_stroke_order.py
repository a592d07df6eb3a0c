from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from authority.strokes import StrokeKeyField, stroke_key


def fill_keys(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    names = apps.get_model("authority", "Entry").objects.values_list("pk", "name")
    with schema_editor.connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE authority_entry SET stroke_key = %s WHERE id = %s", [(stroke_key(name), pk) for pk, name in names]
        )
    # PostgreSQL builds no index while the checks of those updates are pending.
    schema_editor.connection.check_constraints(["authority_entry"])


class Migration(migrations.Migration):
    dependencies = [("authority", "0002_suggestions_and_listing")]

    operations = [
        migrations.AddField(
            "entry", "stroke_key", StrokeKeyField(db_index=True, default="", editable=False, max_length=240)
        ),
        migrations.RunPython(fill_keys, migrations.RunPython.noop),
    ]
