from django.db import models


class LegacyItem(models.Model):
    """A Plone item and the page that it became, or that holds it as an attachment."""

    uid = models.CharField(max_length=64, unique=True)
    page = models.ForeignKey("wagtailcore.Page", models.CASCADE, "+")
    file = models.ForeignKey("archive.StoredFile", models.PROTECT, "+", null=True)
    fingerprint = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.uid


class LegacyPath(models.Model):
    """An address on the old site. Unlike a Wagtail redirect, it answers only if its target is visible."""

    path = models.TextField(unique=True)
    item = models.ForeignKey(LegacyItem, models.CASCADE, "paths")

    def __str__(self) -> str:
        return self.path


class OldAddress(models.Model):
    """Where a level was before it was refiled, as in `003/09/03OA`. It redirects for good, if the level is visible."""

    path = models.CharField(max_length=255, unique=True)
    level = models.ForeignKey("archive.Level", models.CASCADE, "+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.path
