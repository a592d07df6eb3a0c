from archive.models.captions import Alignment, Captions, ProposedCue
from archive.models.card import Card, Review, Tally
from archive.models.case import Case
from archive.models.choices import Kind, Restriction, Secrecy
from archive.models.file_item import FileItem
from archive.models.files import Attachment, PageSpan, Scan, StoredFile, Upload, Video, WaitingFile
from archive.models.harvest import HarvestEvent, HarvestLevelNote, HarvestState, HarvestWatch
from archive.models.hierarchy import Fonds, IdentifierScheme, Level, Series, Session, Sitting, Term
from archive.models.hold import Hold
from archive.models.import_upload import ImportUpload
from archive.models.imports import Import, ImportChange, ImportFile
from archive.models.job import Job
from archive.models.legacy import LegacyItem, LegacyPath, OldAddress
from archive.models.mask import Mask, MaskedPart, MaskedSpan, PersonalDataHint
from archive.models.move_request import MoveRequest
from archive.models.name_use import NameUse, Role
from archive.models.operations import Chore, DailyCount, FixityCheck, Worker
from archive.models.page_text import PageText, ProposedCase
from archive.models.parts import Name, Parts, Related
from archive.models.readers import AccessRequest, Feedback, Grant, GrantedView, SignInPolicy
from archive.models.record import OldIdentifier, Record, RecordTag
from archive.models.relation import Relation
from archive.models.review_task import ReviewTask
from archive.models.search import IndexArray, IndexBlock, PageChange, PageCheckpoint
from archive.models.segments import Segment
from archive.models.tape import Tape

__all__ = [
    "AccessRequest",
    "Alignment",
    "Attachment",
    "Captions",
    "Card",
    "Case",
    "Chore",
    "DailyCount",
    "Feedback",
    "FileItem",
    "FixityCheck",
    "Fonds",
    "Grant",
    "GrantedView",
    "HarvestEvent",
    "HarvestLevelNote",
    "HarvestState",
    "HarvestWatch",
    "Hold",
    "IdentifierScheme",
    "Import",
    "ImportChange",
    "ImportFile",
    "ImportUpload",
    "IndexArray",
    "IndexBlock",
    "Job",
    "Kind",
    "LegacyItem",
    "LegacyPath",
    "Level",
    "Mask",
    "MaskedPart",
    "MaskedSpan",
    "MoveRequest",
    "Name",
    "NameUse",
    "OldAddress",
    "OldIdentifier",
    "PageChange",
    "PageCheckpoint",
    "PageSpan",
    "PageText",
    "Parts",
    "PersonalDataHint",
    "ProposedCase",
    "ProposedCue",
    "Record",
    "RecordTag",
    "Related",
    "Relation",
    "Restriction",
    "Review",
    "ReviewTask",
    "Role",
    "Scan",
    "Secrecy",
    "Segment",
    "Series",
    "Session",
    "SignInPolicy",
    "Sitting",
    "StoredFile",
    "Tally",
    "Tape",
    "Term",
    "Upload",
    "Video",
    "WaitingFile",
    "Worker",
]
