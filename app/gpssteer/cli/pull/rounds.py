"""One round of `gpssteer pull`, which imports one file, or a file and all later issues of its series."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from gpssteer.cli.output import print_error, printable
from gpssteer.cli.pull.download import Copy, Download, NotThere
from gpssteer.client import ProblemError
from gpssteer.formats.options import ReadOptions
from gpssteer.wire.imports import ImportOut

_MOST_ISSUES_A_ROUND = 600


@dataclass(slots=True)
class _Deferred:
    """An issue that only revises stored reports, with the revised epochs that no later issue covers yet."""

    download: Download
    epochs: set[datetime]


class Puller:
    """An importer of one URL, which remembers between rounds what it has already imported.

    `send(name, content, **query)` posts a file to the service, and `show(name, reply)` prints the reply.
    """

    def __init__(
        self,
        download: Download,
        reading: ReadOptions,
        send: Callable[..., ImportOut],
        show: Callable[[str, ImportOut], None],
        as_json: bool,
    ) -> None:
        self._reading, self._send, self._show, self._as_json = reading, send, show, as_json
        self._deferred: list[_Deferred] = []
        self._is_frequent = False  # whether an issue has come between the expected ones
        self._switch_to(download)

    def pull(self) -> None:
        self._import(self._download.fetch(self._copy))

    def pull_onward(self) -> None:
        """Import this issue and every later one.

        An old issue still has values that a later one corrected, so an issue that only revises is deferred.
        If later issues leave one of its epochs uncovered, the issue itself was corrected, and is imported.
        """
        if self._import_onward(may_defer=True) and self._deferred:
            self._switch_to(self._deferred[0].download)
            self._import_onward(may_defer=False)
            self._deferred = []

    def _switch_to(self, download: Download) -> None:
        self._download, self._copy = download, download.kept_copy()
        # A cached copy is imported again, because this run may use a different database.
        self._done_with_copy = False

    def _import_onward(self, may_defer: bool) -> bool:
        """Import the issues in order, and return whether the newest was reached."""
        copy = self._download.fetch(self._copy)
        for _ in range(_MOST_ISSUES_A_ROUND):
            refusal = None
            try:
                if not (may_defer and self._defer(copy)):
                    self._import(copy)
            except ProblemError as error:
                if error.status != 422:
                    raise
                refusal = error  # such as no value for this laboratory; later issues are still imported
            found = self._fetch_next(copy)
            if refusal and not found and not (may_defer and self._deferred):
                raise refusal
            if refusal:
                print_error(str(refusal))
            if not found:
                return True
            following, copy = found
            self._switch_to(following)
        print_error(f"stopped after {_MOST_ISSUES_A_ROUND} issues; go on from {self._download.name}")
        return False

    def _fetch_next(self, copy: Copy) -> tuple[Download, Copy] | None:
        missing: list[Download] = []
        for issue in self._download.later_issues():
            try:
                later = issue.fetch(issue.kept_copy())
            except NotThere:
                missing.append(issue)
                continue
            # Some servers give the same page for every name, and that page is not a later issue.
            if later.content == copy.content:
                print_error(f"{issue.name} is the same as {self._download.name}, so it is not a new issue")
                continue
            if passed := [it for it in missing if it.is_expected or self._is_frequent]:
                more = f", and {len(passed) - 1} more after it" * (len(passed) > 1)
                print_error(f"{passed[0].name} is missing{more}; going on from {issue.name}")
            self._is_frequent = not missing and (self._is_frequent or not issue.is_expected)
            return issue, later
        if overdue := [it for it in missing if it.is_expected]:
            more = f", nor is any up to {missing[-1].name}" * (len(overdue) > 1)
            self._say(f"{overdue[0].name}: not there yet{more}; if a later issue is out, pull from that one")
        return None

    def _defer(self, copy: Copy) -> bool:
        """Defer the issue if a dry run shows that it only revises, and return whether it was deferred."""
        if copy is self._copy and self._done_with_copy:
            return False
        trial = self._send(self._download.name, copy.content, dry_run=True)
        if self._deferred:
            covered = self._epochs_in(copy, trial.scale)
            for issue in self._deferred:
                issue.epochs -= covered
                if not issue.epochs:
                    self._say(f"{issue.download.name}: nothing new; a later issue has corrected it")
            self._deferred = [issue for issue in self._deferred if issue.epochs]
        # All stored tracks are reduced together, so an older file of tracks cannot undo a correction.
        if trial.added or trial.tracks or not trial.revisions:
            return False
        self._deferred.append(_Deferred(self._download, {revision.epoch for revision in trial.revisions}))
        self._keep(copy, done=True)
        return True

    def _epochs_in(self, copy: Copy, scale: str | None) -> set[datetime]:
        """Read the file's epochs locally, because the service's reply gives only the first and the last."""
        from gpssteer.formats.detect import read_file
        from gpssteer.formats.records import ReportFile

        file = read_file(copy.content, replace(self._reading, scale=scale))
        return {report.epoch for report in file.reports} if isinstance(file, ReportFile) else set()

    def _import(self, copy: Copy) -> None:
        if copy is self._copy and self._done_with_copy:
            self._say(f"{self._download.name}: not modified")
            return
        reply = self._send(self._download.name, copy.content)
        self._keep(copy, done=not reply.not_yet_due)
        self._show(self._download.name, reply)

    def _keep(self, copy: Copy, done: bool) -> None:
        if copy is not self._copy:
            self._download.keep(copy)
        self._copy, self._done_with_copy = copy, done

    def _say(self, text: str) -> None:
        print(printable(text), file=sys.stderr if self._as_json else None, flush=True)
