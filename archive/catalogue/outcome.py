from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

Refusals = dict[int, ValidationError]


@dataclass
class Outcome:
    """What a write did, by record id. A refused record is left as it was, and the others go on."""

    changed: list[int] = field(default_factory=list)
    refused: Refusals = field(default_factory=dict)

    def include(self, other: "Outcome") -> None:
        self.changed = list(dict.fromkeys(self.changed + other.changed))
        self.refused |= other.refused

    def raise_if_refused(self) -> None:
        for error in self.refused.values():
            raise error
