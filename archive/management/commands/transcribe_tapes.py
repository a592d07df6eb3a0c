import json
from pathlib import Path

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive import jobs
from archive.media.matching import Matcher, Unmatched
from archive.models import Captions, Card, Job, Kind
from archive.reading import running
from archive.speech import transcribing, upkeep


class Command(BaseCommand):
    help = "Drafts captions for tapes that have none, and finds them in the text of related cases."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "tapes", nargs="*", metavar="影帶編號", help="such as 07-02OA37-D1-1; all tapes without one"
        )
        parser.add_argument("--model", metavar="NAME_OR_FOLDER", help=f"instead of {settings.SPEECH_MODEL}")
        parser.add_argument("--no-wait", action="store_true", help="leave the work to the job workers")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: str, tapes: list[str], model: str | None, **flags: bool) -> None:
        matcher, chosen = Matcher(), Card.objects.filter(kind=Kind.TAPE)
        try:
            chosen = chosen.filter(pk__in=[matcher.tape(name).tape_id for name in tapes]) if tapes else chosen
        except Unmatched as error:
            raise CommandError(str(error)) from None
        if not transcribing.has_whisper():
            raise CommandError(transcribing.install_advice())
        wanted = list(transcribing.uncaptioned().filter(pk__in=chosen.values("pk")).order_by("identifier"))
        job_ids = transcribing.queue(wanted, _prepared(model or settings.SPEECH_MODEL)) if wanted else []
        ran = [] if flags["no_wait"] else job_ids
        bar = {"disable": None if flags["verbosity"] else True, "file": self.stderr._out, "leave": False}
        ended = [Job.objects.get(pk=pk) for pk in tqdm(running.run(ran, 1), _("Transcribing"), len(ran), **bar)]
        if not flags["no_wait"]:
            upkeep.align_now(set(chosen.values_list("pk", flat=True)))
        problems = [{"tape": job.label, "message": job.message} for job in ended if job.state != Job.State.DONE]
        silent = chosen.exclude(pk__in=[card.pk for card in wanted]).exclude(pk__in=Captions.objects.values("pk"))
        for card in silent if tapes else ():
            problems.append({"tape": card.identifier, "message": _("The tape has no video that is ready.")})
        done = sum("cues" in job.result for job in ended)
        report = {"transcribed": done, "queued": len(job_ids) - len(ran), "without_video": silent.count()}
        report["kept"] = chosen.count() - sum(report.values()) - sum(job.state != Job.State.DONE for job in ended)
        if flags["json"]:
            self.stdout.write(json.dumps(report | {"problems": problems}, ensure_ascii=False))
        elif flags["verbosity"]:
            for problem in problems:
                self.stdout.write("{tape}: {message}".format(**problem))
            line = _("Transcribed %(transcribed)s, queued %(queued)s, captioned %(kept)s, no video %(without_video)s.")
            self.stdout.write(line % report)
        if problems:
            raise CommandError(_("Some tapes could not be transcribed. The rest were."))


def _prepared(model: str) -> str:
    """Fetched once, so that a wrong name fails before anything is queued. A worker may run in another folder."""
    from archive.speech import whisper

    model = str(Path(model).resolve()) if Path(model).is_dir() else model
    try:
        whisper.model_folder(model)
    except jobs.JobError as error:
        raise CommandError(str(error)) from None
    return model
