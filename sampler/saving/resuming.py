"""Whether stored work and the settings that are given now belong together."""

from collections.abc import Mapping
from typing import Any

from sampler.errors import InputError, quote
from sampler.files.text import PathLike
from sampler.saving.same_model import check_same_model
from sampler.settings.overriding import SIGNATURE


def check_resume(out: PathLike | None, resume: bool, overwrite: bool) -> None:
    if resume and out is None:
        raise InputError("resume needs out: the file that the run was writing")
    if resume and overwrite:
        raise InputError("give either resume or overwrite, not both")


def check_same_settings(stored: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    check_same_model(stored.get(SIGNATURE), now.get(SIGNATURE))
    for name in {**stored, **now}:
        if name != SIGNATURE and stored.get(name) != now.get(name):
            raise InputError(
                f"cannot resume with other settings: {name} was {quote(stored.get(name))} "
                f"and is now {quote(now.get(name))}"
            )
