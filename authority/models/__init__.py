from authority.models.decisions import DismissedName, DistinctPair, Merge, Suggestion, SuggestionRun
from authority.models.details import ExternalIdentifier, Post, TermServed, Variant, VariantKind
from authority.models.entry import Entry, EntryKind

__all__ = [
    "DismissedName",
    "DistinctPair",
    "Entry",
    "EntryKind",
    "ExternalIdentifier",
    "Merge",
    "Post",
    "Suggestion",
    "SuggestionRun",
    "TermServed",
    "Variant",
    "VariantKind",
]
