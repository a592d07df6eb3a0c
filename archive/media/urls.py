from django.urls import path, register_converter
from django.urls.converters import IntConverter

from archive.media.views import attachments, iiif, scans, tapes


class RowId(IntConverter):
    regex = "[1-9][0-9]{0,8}"


register_converter(RowId, "row")

urlpatterns = [
    path("files/scans/<row:pk>/thumbnail.jpg", scans.thumbnail, name="scan_thumbnail"),
    path("files/scans/<row:pk>/screen.jpg", scans.screen, name="scan_screen"),
    path("files/scans/<row:pk>/page.jpg", scans.page, name="scan_page"),
    path("files/scans/<row:pk>/master", scans.master, name="scan_master"),
    path("files/records/<row:pk>/pages.pdf", scans.pdf, name="record_pdf"),
    path("files/records/<row:pk>/attachments/<row:file_id>", attachments.download, name="attachment"),
    path("files/records/<row:pk>/attachments/<row:file_id>/screen.jpg", attachments.screen, name="attachment_screen"),
    path("files/records/<row:pk>/attachments/<row:file_id>/pages/", attachments.pdf_reader, name="attachment_pages"),
    path(
        "files/records/<row:pk>/attachments/<row:file_id>/pages/<row:number>.jpg",
        attachments.pdf_page,
        name="attachment_page",
    ),
    path("files/tapes/<row:pk>/video.mp4", tapes.video, name="tape_video"),
    path("files/tapes/<row:pk>/poster.jpg", tapes.poster, name="tape_poster"),
    path("files/tapes/<row:pk>/chapters.vtt", tapes.chapters, name="tape_chapters"),
    path("files/tapes/<row:pk>/captions.vtt", tapes.captions, name="tape_captions"),
    path("files/tapes/<row:pk>/download", tapes.download, name="tape_download"),
    path("files/tapes/<row:pk>/masters/<row:video_id>", tapes.master, name="tape_master"),
    path("iiif/image/<row:pk>", iiif.service, name="iiif_image"),
    path("iiif/image/<row:pk>/info.json", iiif.info, name="iiif_info"),
    path("iiif/image/<row:pk>/<region>/<size>/<rotation>/<quality_format>", iiif.image, name="iiif_tile"),
    path("iiif/notices/<slug:name>.svg", iiif.notice, name="iiif_notice"),
    path("iiif/<path:identifier>/manifest", iiif.manifest, name="iiif_manifest"),
]
