"""Sent inside the writing transaction, so that indexes change together with the catalogue."""

from django.dispatch import Signal

# `changes`: a list of archive.cards.Change. Sent for single saves, bulk writes and deletions alike.
records_changed = Signal()

# `level_ids`: levels that were saved, published, withdrawn, made private or deleted.
levels_changed = Signal()
