"""Takes scans, videos and subtitles in, for `attach_media` and the admin's upload alike."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, BinaryIO, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from archive.access import page_text
from archive.access.consent import Consent
from archive.access.file_openings import note_new_files
from archive.catalogue.bulk_sql import batched
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.spans import Book
from archive.media import captioning, conversion, ffmpeg, formats, images, store, volumes
from archive.media.formats import MediaError
from archive.media.matching import (
    BookTarget,
    CaptionsTarget,
    Matcher,
    PageTarget,
    TapeTarget,
    Unmatched,
    records_under,
    target_of,
)
from archive.media.report import ADDED, ERROR, HELD, REFUSED, REPLACED, UNCHANGED, UNMATCHED, WARNING, Problem, Report
from archive.models import Scan, StoredFile, Tape, Video, WaitingFile
from archive.models.files import Derivation
from codetables.locks import write_lock

_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}


class Incoming(NamedTuple):
    """`name` is for the report. `named` is the same with every folder above it, and is what gets matched."""

    name: str
    named: PurePath
    path: Path


@dataclass
class Candidate:
    file: Incoming
    media_type: str
    target: PageTarget | TapeTarget
    held: Any = None
    master: StoredFile | None = None
    problem: Problem | None = None
    # For a page of a whole book: which it is, and the file, which is stored once for them all.
    frame: int | None = None
    volume: StoredFile | None = None

    @property
    def slot(self) -> tuple[Any, ...]:
        """A page has one master. A tape has one in each format."""
        return self.target if isinstance(self.target, PageTarget) else (self.target.tape_id, self.media_type)

    @property
    def label(self) -> str:
        is_part = self.frame is not None and isinstance(self.target, PageTarget)
        return f"{self.file.name} #{self.target[-1]}" if is_part else self.file.name

    @property
    def outcome(self) -> str:
        if self.problem and self.problem.level == ERROR:
            return REFUSED
        if self.master is None:
            return UNCHANGED
        return REPLACED if self.held else ADDED


def files_in(folder: Path, unreadable: Callable[[OSError], None]) -> Iterator[Incoming]:
    folder = Path(os.path.abspath(folder))
    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(filter(is_wanted, folders))
        for name in sorted(filter(is_wanted, names), key=preference):
            path = Path(parent, name)
            yield Incoming(legible(path.relative_to(folder)), PurePath(legible(path)), path)


def is_wanted(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in _CLUTTER


def preference(name: str) -> tuple[str, int]:
    """Sorts by name, with the best format of each first."""
    ranked = (*formats.SCAN_TYPES, *formats.VIDEO_TYPES, formats.claimed_type(name))
    return os.path.splitext(name)[0], ranked.index(formats.claimed_type(name))


def legible(path: PurePath) -> str:
    """Discs written on old Windows machines have Big5 names."""
    parts = []
    for part in map(os.fsencode, path.parts):
        try:
            text = part.decode()
        except UnicodeDecodeError:
            text = part.decode("cp950", errors="replace")
        parts.append("".join(character if character.isprintable() else "_" for character in text))
    return str(PurePath(*parts))


class Intake:
    def __init__(
        self,
        *,
        user: Any = None,
        fonds_ids: frozenset[int] | None = None,
        replace: bool = False,
        new_books: bool = False,
    ) -> None:
        self.user, self.replace = user, replace
        self._has_right_to_replace = user is None or user.has_perm("archive.change_scan")
        self.matcher = Matcher(fonds_ids, new_books=new_books)
        self.report = Report()
        self._books: set[Book] = set()
        self._taken: set[tuple[Any, ...]] = set()

    def take(self, files: Iterable[Incoming]) -> Report:
        """Stores the masters and queues their conversion. A bad file is reported, and the rest go on."""
        candidates = (candidate for file in files for candidate in self._match(file))
        for pending in batched(candidates, conversion.SCANS_PER_JOB):
            while pending:
                # Files for the same page take turns, so that each is judged against what came before.
                turn = {candidate.slot: candidate for candidate in reversed(pending)}
                overtaken = self._take(list(turn.values())[::-1])
                pending = overtaken + [candidate for candidate in pending if turn[candidate.slot] is not candidate]
        self.report.books = sorted(self._books)
        self.report.tape_ids = sorted(set(self.report.tape_ids))
        return self.report

    def refuse(self, name: str, error: Exception) -> None:
        self.report.count(REFUSED, Problem(ERROR, name, conversion.problem_text(error)))

    def _match(self, file: Incoming) -> list[Candidate]:
        try:
            target = self.matcher.match(file.named)
        except Unmatched as error:
            self.report.count(UNMATCHED, Problem(WARNING, file.name, str(error)))
            return []
        if isinstance(target, TapeTarget | CaptionsTarget):
            self.report.tape_ids.append(target.tape_id)
        else:
            self._books.add(target.book)
        if isinstance(target, CaptionsTarget):
            self._take_captions(file, target)
            return []
        media_type = formats.claimed_type(file.named.name)
        if not isinstance(target, BookTarget):
            return [Candidate(file, media_type, target)]
        try:
            return self._pages_of(file, media_type, target.book)
        except (MediaError, OSError) as error:
            self.refuse(file.name, error)
            return []

    def _take_captions(self, file: Incoming, target: CaptionsTarget) -> None:
        slot = (target.tape_id, WaitingFile.CAPTIONS)
        try:
            if not file.path.is_file():
                raise MediaError(_("This is not an ordinary file."))
            replace = self.replace and slot not in self._taken
            self.report.count(captioning.take(target.tape_id, file.path, PurePath(file.name).name, self.user, replace))
            self._taken.add(slot)
        except (MediaError, OSError) as error:
            self.refuse(file.name, error)

    def _pages_of(self, file: Incoming, media_type: str, book: Book) -> list[Candidate]:
        """Stores a whole book. If any of its pages may not be replaced, none is, so two copies are never mixed."""
        with _checked(file, media_type, formats.MAX_BOOK_BYTES) as (content, volume):
            pages = [
                Candidate(file, media_type, PageTarget(book, number), frame=frame, volume=volume)
                for number, frame in enumerate(volumes.frames(file.path, media_type), 1)
            ]
            held = _held_rows(pages)
            for page in pages:
                page.held = held.get(page.slot)
                if page.held and page.held.master.sha256 != volume.sha256:
                    self._may_replace(page)
            store.put_master(volume, content)
        if self.replace and Scan.objects.filter(**book._asdict(), page__gt=len(pages)).exists():
            message = _("The book has pages stored after this file's last. They stay until you take them off.")
            self.report.problems.append(Problem(WARNING, file.name, message))
        return pages

    def _take(self, candidates: list[Candidate]) -> list[Candidate]:
        """Returns those whose page or tape someone else changed meanwhile, to be judged again."""
        held = _held_rows(candidates)
        for candidate in candidates:
            candidate.held, candidate.master, candidate.problem = held.get(candidate.slot), None, None
        list(conversion.in_parallel(self._store, candidates))
        with write_lock():
            held, settled, overtaken = _held_rows(candidates), [], []
            for candidate in candidates:
                same = _master_id(held.get(candidate.slot)) == _master_id(candidate.held)
                (settled if same else overtaken).append(candidate)
            self._record(settled)
        return overtaken

    def _record(self, candidates: list[Candidate]) -> None:
        masters = store.record_masters([candidate.master for candidate in candidates if candidate.master])
        candidates = self._under_the_opening_rule(candidates, masters)
        rows = [(self._row(candidate, masters), candidate.label, candidate.outcome) for candidate in candidates]
        Scan.objects.bulk_create([row for row, _name, _outcome in rows if isinstance(row, Scan) and not row.pk])
        scans = [(row.pk, name, outcome) for row, name, outcome in rows if isinstance(row, Scan)]
        queued = conversion.queue_scans([pk for pk, *_file in scans], self.user)
        self.report.scans += scans
        for row, name, outcome in rows:
            if isinstance(row, Video):
                queued.append(conversion.queue_tape(row.tape_id, PurePath(name).name, self.user))
                self.report.videos.append((row.pk, name, outcome))
        self.report.job_ids += [job.pk for job in queued]

    def admit(self, files: list[WaitingFile]) -> Report:
        """Takes in files that waited for this user's review. One that would replace a master may be refused."""
        with write_lock():
            for file in (file for file in files if file.kind == WaitingFile.CAPTIONS):
                try:
                    captioning.admit(file, self.user)
                except (MediaError, OSError) as error:
                    self.refuse(file.master.original_name, error)
            files = [file for file in files if file.kind != WaitingFile.CAPTIONS]
            candidates = [_as_candidate(file) for file in files]
            held, admitted = _held_rows(candidates), {}
            for file, candidate in zip(files, candidates, strict=True):
                candidate.held = held.get(candidate.slot)
                if candidate.held and candidate.held.state != Derivation.FAILED and not self._has_right_to_replace:
                    self.refuse(candidate.file.name, MediaError(_no_right_to_replace()))
                else:
                    admitted[candidate.slot] = candidate
                    file.delete()
            self._record(list(admitted.values()))
        return self.report

    def _under_the_opening_rule(self, candidates: list[Candidate], masters: dict[str, StoredFile]) -> list[Candidate]:
        """Sets aside the files that must wait for a reviewer, logs the others, and returns those."""
        new = [candidate for candidate in candidates if candidate.master and not candidate.problem]
        covering, acting, waiting = records_under([item.target for item in new]), Consent(self.user), set()
        opened, replaced = defaultdict(list), []
        for candidate in new:
            target, master = candidate.target, masters[candidate.master.sha256 if candidate.master else ""]
            published = [record for record in covering[target] if record.live]
            if not acting.may_open(record.path for record in published):
                self._set_aside(candidate, master)
                waiting.add(candidate.slot)
                continue
            for record in published:
                opened[record].append(target.page if isinstance(target, PageTarget) else None)
            if candidate.held:
                names = {"old": candidate.held.master.original_name, "path": candidate.held.master.path}
                details = names | {"new": master.original_name}
                replaced += [LogLine(record, "yishi.replace_file", details) for record in covering[target]]
        write_log(replaced, self.user)
        note_new_files(opened)
        return [candidate for candidate in candidates if candidate.slot not in waiting]

    def _set_aside(self, candidate: Candidate, master: StoredFile) -> None:
        target = candidate.target
        where = {**target.book._asdict(), "page": target.page} if isinstance(target, PageTarget) else target._asdict()
        same_slot = where if isinstance(target, PageTarget) else where | {"master__media_type": master.media_type}
        # A new row, so that a reviewer's tick for the earlier file does not admit this one.
        WaitingFile.objects.filter(**same_slot).delete()
        WaitingFile.objects.create(master=master, user=self.user, frame=candidate.frame, **where)
        self.report.count(HELD)

    def _store(self, candidate: Candidate) -> None:
        """Sets `master` if the file is new and is now in the storage, or `problem` if it is not taken."""
        limit = formats.MAX_SCAN_BYTES if isinstance(candidate.target, PageTarget) else formats.MAX_VIDEO_BYTES
        try:
            if candidate.volume:
                candidate.master = candidate.volume if self._is_new(candidate, candidate.volume) else None
                return
            with _checked(candidate.file, candidate.media_type, limit) as (file, master):
                if candidate.held and candidate.held.master.sha256 == master.sha256:
                    store.put_master(candidate.held.master, file)  # Only if the storage has lost it.
                if self._is_new(candidate, master):
                    store.put_master(master, file)
                    candidate.master = master
        except (MediaError, OSError) as error:
            candidate.problem = Problem(ERROR, candidate.label, conversion.problem_text(error))

    def _is_new(self, candidate: Candidate, master: StoredFile) -> bool:
        """False if it is there already or is not needed. Raises MediaError if it is refused."""
        path, media_type, held = candidate.file.path, candidate.media_type, candidate.held
        is_scan = isinstance(candidate.target, PageTarget)
        if held and held.master.sha256 == master.sha256:
            if held.state == Derivation.FAILED:
                raise MediaError(held.problem)
            return False
        if held and not self._may_replace(candidate):
            return False
        if not candidate.volume:
            (images.check_header if is_scan else ffmpeg.probe)(path, media_type)
        if is_scan and held:  # A damaged file must not push out a sound one.
            volumes.derive_page(path, media_type, candidate.frame)
        return True

    def _may_replace(self, candidate: Candidate) -> bool:
        held_type = candidate.held.master.media_type
        if candidate.held.state == Derivation.FAILED:
            return True
        of_a_book = candidate.frame is not None or getattr(candidate.held, "frame", None) is not None
        if (held_type, candidate.media_type) == (formats.TIFF, formats.JPEG) and not of_a_book:
            message = _("The page has a TIFF master, from which its JPG is made, so this file is not needed.")
            candidate.problem = Problem(WARNING, candidate.file.name, message)
            return False
        if not self._has_right_to_replace:
            raise MediaError(_no_right_to_replace())
        if (held_type != candidate.media_type and not of_a_book) or (
            self.replace and candidate.slot not in self._taken
        ):
            return True
        message = _("A different file, %(name)s, is already stored for this page or tape. It was not replaced.")
        raise MediaError(message % {"name": candidate.held.master.original_name})

    def _row(self, candidate: Candidate, masters: dict[str, StoredFile]) -> Scan | Video | None:
        """Counts the file, and returns its row if that awaits conversion. A new scan is left unsaved."""
        row, target = candidate.held, candidate.target
        if isinstance(target, TapeTarget) and not Tape.objects.filter(pk=target.tape_id).exists():
            candidate.problem = Problem(ERROR, candidate.file.name, _("The tape has just been deleted."))
        self.report.count(candidate.outcome, candidate.problem)
        if candidate.problem:
            return None
        if self.replace:
            self._taken.add(candidate.slot)
        if candidate.master is None:
            return row if row.state == Derivation.WAITING else None
        master = masters[candidate.master.sha256]
        if row is not None:
            frame = {"frame": candidate.frame} if isinstance(row, Scan) else {}
            type(row).objects.filter(pk=row.pk).update(master=master, state=Derivation.WAITING, problem="", **frame)
            page_text.reindex([row.pk] if isinstance(row, Scan) else [])
            return row
        if isinstance(target, TapeTarget):
            return Video.objects.create(tape_id=target.tape_id, master=master)
        return Scan(**target.book._asdict(), page=target.page, master=master, frame=candidate.frame)


@contextmanager
def _checked(file: Incoming, media_type: str, limit: int) -> Iterator[tuple[BinaryIO, StoredFile]]:
    """The open file and the row that it would get, if it is what its name says."""
    if not file.path.is_file():
        raise MediaError(_("This is not an ordinary file."))
    with file.path.open("rb") as content:
        formats.check_size(file.path.stat().st_size, limit)
        formats.check_label(content.read(formats.HEAD_BYTES), media_type)
        yield content, store.describe(content, PurePath(file.name).name)


def _no_right_to_replace() -> str:
    return _("A different file is already stored for this page or tape, and you may not replace masters.")


def _as_candidate(file: WaitingFile) -> Candidate:
    name = file.master.original_name
    incoming = Incoming(name, PurePath(name), Path())
    return Candidate(incoming, file.master.media_type, target_of(file), master=file.master, frame=file.frame)


def _master_id(row: Scan | Video | None) -> int | None:
    return row.master_id if row else None


def _held_rows(candidates: list[Candidate]) -> dict[tuple[Any, ...], Scan | Video]:
    pages: dict[Book, list[int]] = {}
    for target in (candidate.target for candidate in candidates if isinstance(candidate.target, PageTarget)):
        pages.setdefault(target.book, []).append(target.page)
    wanted = Q(pk__in=[])
    for book, numbers in pages.items():
        wanted |= Q(**book._asdict(), page__in=numbers)
    tape_ids = [candidate.target.tape_id for candidate in candidates if isinstance(candidate.target, TapeTarget)]
    scans = Scan.objects.filter(wanted).select_related("master")
    videos = Video.objects.filter(tape_id__in=tape_ids).select_related("master")
    return {(Book.of(scan), scan.page): scan for scan in scans} | {
        (video.tape_id, video.master.media_type): video for video in videos
    }
