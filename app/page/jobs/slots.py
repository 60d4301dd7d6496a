"""The place of one kind of job. Its result stays until a new one has succeeded."""

from app.page.connection.job_messages import JobView
from app.page.jobs.jobs import Job

_UNFINISHED = "unfinished-"  # Before the name of a file that a job left when it was cut short.


class Slot:
    def __init__(self, job: Job, before: "Slot | None") -> None:
        self.latest = job
        self._earlier = before.succeeded if before else None
        self._joined: tuple[JobView, JobView] | None = None  # The latest's view, and with both.

    @property
    def succeeded(self) -> Job | None:
        """The last job that did."""
        if self.latest.has_succeeded:
            self._earlier = self._joined = None
            return self.latest
        return self._earlier

    @property
    def shown(self) -> Job:
        """The job whose numbers are in sight. A scan shows its points as they come."""
        is_plotting = self.latest.running and "rows" in self.latest.view
        return self.latest if is_plotting else self.succeeded or self.latest

    @property
    def view(self) -> JobView:
        """It is the same object for as long as it says the same."""
        shown, latest = self.shown, self.latest.view
        if shown is self.latest or self.latest.running:
            return shown.view
        if self._joined is None or self._joined[0] is not latest:
            joined = shown.view.copy()
            for key in ("error", "box", "message"):
                if key in latest:
                    joined[key] = latest[key]
            joined["unfinished"] = [_UNFINISHED + name for name in self.latest.files]
            self._joined = latest, joined
        return self._joined[1]

    @property
    def files(self) -> dict[str, bytes]:
        shown = self.shown
        if shown is self.latest:
            return shown.files
        return shown.files | {_UNFINISHED + name: file for name, file in self.latest.files.items()}

    @property
    def size(self) -> int:
        return sum(job.size for job in {self.latest, self.succeeded} if job)
