"""The tables of the search index. They are wholly derived: archive.search.index writes and rebuilds them."""

from django.db import models


class IndexBlock(models.Model):
    """Some records, indexed together. Only `dead` ever changes: an edited record moves to a new block."""

    id = models.BigAutoField(primary_key=True)
    # Unlike an id, it cannot come round again after a rollback or a restore.
    token = models.CharField(max_length=32)
    version = models.CharField(max_length=32)
    lowest_record = models.IntegerField()
    highest_record = models.IntegerField()
    records = models.IntegerField()
    characters = models.IntegerField()
    dead = models.BinaryField(default=bytes)

    class Meta:
        db_table = "archive_search_block"
        default_permissions = ()

    def __str__(self) -> str:
        return self.token


class IndexArray(models.Model):
    """One array of a block, such as the places of one character; see archive.search.storage."""

    key = models.BigAutoField(primary_key=True)
    data = models.BinaryField()

    class Meta:
        db_table = "archive_search_array"
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.key)


class PageChange(models.Model):
    """The latest changes that can alter which pages are public; see archive.access.open_pages."""

    id = models.BigAutoField(primary_key=True)
    token = models.CharField(max_length=32)
    record_ids = models.JSONField(default=list)
    scan_ids = models.JSONField(default=list)

    class Meta:
        db_table = "archive_search_page_change"
        default_permissions = ()

    def __str__(self) -> str:
        return self.token


class PageCheckpoint(models.Model):
    """Every page's rule as of one PageChange, from which a new process catches up."""

    release = models.CharField(max_length=32, primary_key=True)
    data = models.BinaryField()

    class Meta:
        db_table = "archive_search_page_checkpoint"
        default_permissions = ()

    def __str__(self) -> str:
        return self.release
