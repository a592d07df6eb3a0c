from typing import Any

from django import forms
from django.urls import reverse
from wagtail.admin.panels import Panel

from archive.media.holdings import playable, videos_of
from archive.media.report import tape_problems
from archive.models.files import Derivation
from codetables.notation.timecodes import format_timecode


class TapePlayerPanel(Panel):
    """A tape's video, with keys that set a segment's start and end from its position."""

    class BoundPanel(Panel.BoundPanel):
        template_name = "archive/media/admin/tape_player.html"
        media = forms.Media(css={"all": ["media/admin.css"]}, js=["media/tape_desk.js"])

        def get_context_data(self, parent_context: Any = None) -> dict[str, Any]:
            videos = videos_of(self.instance.pk) if self.instance.pk else []
            video = playable(videos)
            may_upload = self.instance.pk and self.request.user.has_perm("archive.add_scan")
            return super().get_context_data(parent_context) | {
                "video": video,
                "length": format_timecode(round(video.seconds)) if video else "",
                "waiting": any(item.state == Derivation.WAITING for item in videos),
                "problems": tape_problems(self.instance, videos),
                "upload_url": reverse("media_upload") if may_upload else "",
            }
