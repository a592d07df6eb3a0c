"""The picture that IIIF viewers show in place of a closed or missing page. As SVG, it needs no font on the server."""

import textwrap
from html import escape

from django.utils.translation import gettext as _

from archive.access import gate
from archive.access.gate import Allowance

SVG = "image/svg+xml"
WIDTH, HEIGHT = 700, 1000
_LINE_HEIGHT = 56


def text_of(name: str) -> str:
    """`name` is `no-scans`, `no-video` or an allowance in lower case. Empty for any other."""
    refusals = {allowed.name.lower(): gate.notice(allowed) for allowed in Allowance if allowed < Allowance.VIEW}
    return (refusals | {"no-scans": _("No scans are available."), "no-video": _("No video is available.")}).get(
        name, ""
    )


def picture(text: str) -> str:
    lines = textwrap.wrap(text, 32 if text.isascii() else 17)
    top = (HEIGHT - _LINE_HEIGHT * (len(lines) - 1)) // 2
    drawn = (f'<text x="50%" y="{top + n * _LINE_HEIGHT}">{escape(line)}</text>' for n, line in enumerate(lines))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="sans-serif" font-size="34" text-anchor="middle" fill="#333">'
        f'<rect width="100%" height="100%" fill="#f2f0eb"/>{"".join(drawn)}</svg>'
    )
