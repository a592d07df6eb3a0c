from django.dispatch import Signal

# Sent inside the transaction with `entry_ids`, when entries are renamed, merged or unmerged.
entries_changed = Signal()
