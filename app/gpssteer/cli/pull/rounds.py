"""One round of `pull`: a file, or every issue of a series from one on."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from gpssteer.cli.output import printable
from gpssteer.cli.pull.download import Copy, Download, NotThere
from gpssteer.client import ProblemError
from gpssteer.formats.options import ReadOptions
from gpssteer.wire.imports import ImportOut

_MOST_ISSUES_A_ROUND = 600


@dataclass(slots=True)
class _Held:
    """An issue that would only revise, and those of its dates that no later issue has covered so far."""

    download: Download
    epochs: set[datetime]


class Puller:
    """`send` posts a named file, as a dry run if told to; `show` prints the reply."""

    def __init__(
        self,
        download: Download,
        reading: ReadOptions,
        send: Callable[[str, bytes, bool], ImportOut],
        show: Callable[[str, ImportOut], None],
        as_json: bool,
    ) -> None:
        self._reading, self._send, self._show, self._as_json = reading, send, show, as_json
        self._held: list[_Held] = []
        self._turn_to(download)

    def pull(self) -> None:
        self._import(self._download.fetch(self._copy))

    def pull_onward(self) -> None:
        """An older issue still has what a later one corrected, so one that would only revise is held back.

        If it is left with a date that no later issue covers, it is the issue itself that was corrected.
        """
        if self._walk(holding=True) and self._held:
            self._turn_to(self._held[0].download)
            self._walk(holding=False)
            self._held = []

    def _turn_to(self, download: Download) -> None:
        self._download, self._copy = download, download.kept_copy()
        # A copy from an earlier run is imported all the same: the database may be another.
        self._done_with_copy = False

    def _walk(self, holding: bool) -> bool:
        """Whether it got to the newest issue. A refused one, as with no value of ours, bars no other."""
        copy = self._download.fetch(self._copy)
        for _ in range(_MOST_ISSUES_A_ROUND):
            refusal = None
            try:
                if not (holding and self._hold(copy)):
                    self._import(copy)
            except ProblemError as error:
                if error.status != 422:
                    raise
                refusal = error
            found = self._following(copy)
            if refusal and not found and not (holding and self._held):
                raise refusal
            if refusal:
                _warn(str(refusal))
            if not found:
                return True
            following, copy = found
            self._turn_to(following)
        _warn(f"stopped after {_MOST_ISSUES_A_ROUND} issues; go on from {self._download.name}")
        return False

    def _following(self, copy: Copy) -> tuple[Download, Copy] | None:
        issues = self._download.later_issues()
        for issue in issues:
            try:
                later = issue.fetch(issue.kept_copy())
            except NotThere:
                continue
            # A server that answers every name with one page has no later issue either.
            if later.content == copy.content:
                break
            if issue is not issues[0]:
                _warn(f"{issues[0].name} is missing; going on from {issue.name}")
            return issue, later
        self._say(f"{issues[0].name}: not there yet")
        return None

    def _hold(self, copy: Copy) -> bool:
        if copy is self._copy and self._done_with_copy:
            return False
        trial = self._send(self._download.name, copy.content, True)
        if self._held:
            covered = self._epochs_in(copy, trial.scale)
            for held in self._held:
                held.epochs -= covered
                if not held.epochs:
                    self._say(f"{held.download.name}: nothing new; a later issue has corrected it")
            self._held = [held for held in self._held if held.epochs]
        # Tracks are kept and reduced together, so an older file of them undoes nothing.
        if trial.added or trial.tracks or not trial.revisions:
            return False
        self._held.append(_Held(self._download, {revision.epoch for revision in trial.revisions}))
        self._keep(copy, done=True)
        return True

    def _epochs_in(self, copy: Copy, scale: str | None) -> set[datetime]:
        """The service's reply has only their range."""
        from gpssteer.formats.detect import read_file
        from gpssteer.formats.records import ReportFile

        file = read_file(copy.content, replace(self._reading, scale=scale))
        return {report.epoch for report in file.reports} if isinstance(file, ReportFile) else set()

    def _import(self, copy: Copy) -> None:
        if copy is self._copy and self._done_with_copy:
            self._say(f"{self._download.name}: not modified")
            return
        reply = self._send(self._download.name, copy.content, False)
        self._keep(copy, done=not reply.not_yet_due)
        self._show(self._download.name, reply)

    def _keep(self, copy: Copy, done: bool) -> None:
        if copy is not self._copy:
            self._download.keep(copy)
        self._copy, self._done_with_copy = copy, done

    def _say(self, text: str) -> None:
        print(printable(text), file=sys.stderr if self._as_json else None, flush=True)


def _warn(text: str) -> None:
    print(f"gpssteer: {printable(text)}", file=sys.stderr, flush=True)
