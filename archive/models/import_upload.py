from django.conf import settings
from django.db import models

from archive.models.imports import Import
from archive.models.job import Job


class ImportUpload(models.Model):
    """Files sent to the admin, with their dry run. Confirming gives it a `run`, and can happen only once."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    # A [name as uploaded, name in the default storage] pair for each file.
    files = models.JSONField(default=list)
    publish = models.BooleanField(default=False)
    add_codes = models.BooleanField(default=False)
    skip_bad = models.BooleanField(default=False)
    # The personal data that the dry run pointed out, and that the user chose to mask.
    masks = models.JSONField(default=list)
    # Counts the dry runs, so that a confirmation or a slow job cannot be taken for a later one's.
    round = models.PositiveIntegerField(default=0)
    preview = models.JSONField(null=True)
    run = models.OneToOneField(Import, models.SET_NULL, null=True, related_name="upload")
    # The dry run's job, and then the import's.
    job = models.ForeignKey(Job, models.SET_NULL, "+", null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return ", ".join(self.names[:3]) + ("…" if len(self.files) > 3 else "")

    @property
    def names(self) -> list[str]:
        return [name for name, _stored in self.files]
