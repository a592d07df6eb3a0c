from django.conf import settings
from django.db import models


class Mask(models.Model):
    """A rectangle that is burned into every image of a page that non-staff get. Sides are fractions of the page."""

    scan = models.ForeignKey("archive.Scan", models.CASCADE, "masks")
    x = models.FloatField(default=0)
    y = models.FloatField(default=0)
    width = models.FloatField(default=1)
    height = models.FloatField(default=1)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.scan} {self.x:.2f},{self.y:.2f}"
