from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Import(models.Model):
    """One run of the importer over one or more files. Undo takes back the whole run."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    publish = models.BooleanField(default=False)
    add_codes = models.BooleanField(default=False)
    skip_bad = models.BooleanField(default=False)
    started_at = models.DateTimeField(auto_now_add=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("import")

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.pk}"


class ImportFile(models.Model):
    class State(models.TextChoices):
        WRITING = "writing", _("Being written")
        DONE = "done", _("Imported")
        REJECTED = "rejected", pgettext_lazy("import", "Rejected")
        ROLLED_BACK = "rolled_back", _("Interrupted and rolled back")
        UNDOING = "undoing", _("Being undone")
        UNDONE = "undone", _("Undone")

    run = models.ForeignKey(Import, models.CASCADE, "files")
    name = models.TextField()
    state = models.CharField(max_length=12, choices=State.choices, db_index=True)
    created = models.PositiveIntegerField(default=0)
    updated = models.PositiveIntegerField(default=0)
    unchanged = models.PositiveIntegerField(default=0)
    rejected = models.PositiveIntegerField(default=0)
    problems = models.JSONField(default=list)
    # Ids of the levels, codes, classes, schemes and entries that the file brought with it, by model label.
    additions = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.name


class ImportChange(models.Model):
    """The undo journal: one record that a file made or changed, written in the same transaction."""

    file = models.ForeignKey(ImportFile, models.CASCADE, "changes")
    record_id = models.IntegerField(db_index=True)
    # The record's modified_at as the import left it. Any other value means that it was edited since.
    left_at = models.DateTimeField()
    # The record's revisions and state before the change; null if the import made it.
    before = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"{self.file}: {self.record_id}"
