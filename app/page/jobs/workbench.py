"""One visitor's Tune and Check tabs: the jobs, the files that go in, and those that come out."""

import contextlib
from collections.abc import Iterator
from typing import Any

from app.page.jobs.checking import CheckJob
from app.page.jobs.jobs import Job, start_job, with_length
from app.page.jobs.uploads import Uploads
from app.page.settings.setup import Setup
from sampler.frontend import InputError, Result, format_nsl, tuning_warnings


class Workbench:
    def __init__(self) -> None:
        self.jobs: dict[str, Job] = {}  # The latest of each kind.
        self.uploads = Uploads()

    def start(self, kind: str, setup: Setup, options: dict[str, Any]) -> None:
        if any(job.running for job in self.jobs.values()):
            raise InputError("another job is still running; wait for it, or cancel it")
        if kind == "check":
            self.jobs[kind] = CheckJob(setup, options, self.uploads.complete())
        elif kind == "export":
            self.jobs[kind] = start_job(kind, self._for_nsl(setup), options)
        else:
            self.jobs[kind] = start_job(kind, setup, options)

    def cancel(self) -> None:
        for job in self.jobs.values():
            job.cancel()

    def clear(self) -> None:
        self.cancel()
        self.jobs = {}
        self.uploads.clear()

    def applied(self, kind: str, row: int | None, setup: Setup) -> Setup:
        """The setup with the settings that a job's result recommends."""
        job = self.jobs[kind]
        then, now = job.setup.settings, setup.settings
        if (then.target, then.integrator) != (now.target, now.integrator):
            raise InputError(
                "the model, its couplings or the integrator have changed since this result; "
                "run the job again"
            )
        return setup.changed(job.findings(row))

    @contextlib.contextmanager
    def changing_uploads(self) -> Iterator[Uploads]:
        """A result goes with the files that it came from."""
        if "check" in self.jobs and self.jobs["check"].running:
            raise InputError("these files are being checked; wait for that, or cancel it")
        yield self.uploads
        self.jobs.pop("check", None)

    def nsl_file(self, setup: Setup, options: dict[str, Any]) -> str:
        tuning = self._tuning(setup)
        warnings = tuning_warnings(tuning) if tuning else []
        return format_nsl(with_length(self._for_nsl(setup), options).settings, warnings)

    def _tuning(self, setup: Setup) -> Result | None:
        """What Tune has found for this model, if it has run."""
        job = self.jobs.get("tune")
        if job and job.setup.settings.target == setup.settings.target:
            return job.result
        return None

    def _for_nsl(self, setup: Setup) -> Setup:
        """NSL has only the radial update. So it gets that as tuned, even if another was applied."""
        tuning = self._tuning(setup)
        if tuning is None or setup.settings.written_jump.name == "radial":
            return setup
        for row in tuning.decision.evidence:
            if row["update"] == "radial":
                return setup.changed({"update": "radial", "sigma_r": row.sigma_r})
        return setup
