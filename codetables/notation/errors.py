from django.utils.translation import gettext as _


class NotationError(ValueError):
    """A value that cannot be read. The message says what was expected."""


def unreadable(text: str, expected: str) -> NotationError:
    shown = text if len(text) <= 60 else text[:60] + "…"
    return NotationError(_("Cannot read “%(text)s”: expected %(expected)s.") % {"text": shown, "expected": expected})


def with_suggestion(message: str, suggestion: str) -> str:
    return f"{message} {_('Did you mean “%(value)s”?') % {'value': suggestion}}" if suggestion else message
