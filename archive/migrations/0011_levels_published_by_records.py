from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps


def mark_levels(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Wagtail logs its own publishing with a revision. A level that came out with a record has an entry without one."""
    published = apps.get_model("wagtailcore", "PageLogEntry").objects.filter(action="wagtail.publish")
    from_plone = apps.get_model("archive", "LegacyItem").objects.exclude(fingerprint="")
    levels = apps.get_model("archive", "Level").objects
    of_levels = published.filter(page_id__in=levels.values("pk"))
    ids = set(of_levels.filter(revision_id=None).values_list("page_id", flat=True))
    ids -= set(of_levels.exclude(revision_id=None).values_list("page_id", flat=True))
    ids -= set(from_plone.filter(page_id__in=levels.values("pk")).values_list("page_id", flat=True))
    for pk in ids:
        levels.filter(pk=pk).update(published_by_records=True)
    apps.get_model("codetables", "Stamp").objects.filter(name="levels").update(token="upgraded")


class Migration(migrations.Migration):
    dependencies = [("archive", "0010_opening_rule"), ("codetables", "0001_initial")]
    operations = [migrations.RunPython(mark_levels, migrations.RunPython.noop)]
