"""Uploaded files live in the default storage, where the worker of any server finds them."""

import datetime
import json
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.ingest.options import Source
from archive.jobs import JobError
from archive.models import ImportUpload
from archive.spreadsheets.problems import Problem
from codetables.locks import write_lock

KEPT_DAYS = 30


def discard_forgotten_uploads() -> None:
    forgotten = timezone.now() - datetime.timedelta(days=KEPT_DAYS)
    for upload in ImportUpload.objects.filter(run=None, created_at__lt=forgotten).defer("preview"):
        discard(upload)


def store_upload(files: Iterable[Any], user: Any) -> ImportUpload:
    discard_forgotten_uploads()
    stored = [[_printable(file.name), default_storage.save(f"imports/{uuid.uuid4().hex}", file)] for file in files]
    return ImportUpload.objects.create(user=user, files=stored)


def _printable(name: str) -> str:
    return "".join(character for character in name if character.isprintable())


def discard(upload: ImportUpload) -> None:
    """Does nothing to an upload that has been confirmed."""
    with write_lock():
        deleted = ImportUpload.objects.filter(pk=upload.pk, run=None).delete()[0]
    for _name, stored in upload.files if deleted else []:
        default_storage.delete(stored)
        default_storage.delete(_problems_name(stored))


@contextmanager
def temporary_copy(content: Any) -> Iterator[Path]:
    with tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(content, copy)
        copy.flush()
        yield Path(copy.name)


@contextmanager
def local_copy(name: str, stored: str) -> Iterator[Path]:
    if not default_storage.exists(stored):
        raise JobError(_("The uploaded file “%(name)s” is no longer stored. Upload it again.") % {"name": name})
    with default_storage.open(stored) as original, temporary_copy(original) as path:
        yield path


def sources(upload: ImportUpload) -> Iterator[Source]:
    """Each lasts until the next is asked for."""
    for name, stored in upload.files:
        with local_copy(name, stored) as path:
            yield Source(name, path)


def _problems_name(stored: str) -> str:
    return f"{stored}.problems.json"


def save_problems(stored: str, problems: list[Problem]) -> None:
    """All of them, for the marked copy. The page lists only the first."""
    default_storage.delete(_problems_name(stored))
    content = json.dumps([astuple(problem) for problem in problems], ensure_ascii=False)
    default_storage.save(_problems_name(stored), ContentFile(content.encode()))


def load_problems(stored: str) -> list[Problem]:
    if not default_storage.exists(_problems_name(stored)):
        return []
    with default_storage.open(_problems_name(stored)) as content:
        return [Problem(*values) for values in json.load(content)]
