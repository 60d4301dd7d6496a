"""What the commands share: their signatures and notes, and settings from a file."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from sampler.errors import InputError
from sampler.files.text import PathLike
from sampler.notes import collected_notes, is_collecting
from sampler.result import Result
from sampler.saving.run_file import read_run_file, read_whole_run_file
from sampler.schema.table import setting_names
from sampler.settings.overriding import overridden
from sampler.tables.report import Report

F = TypeVar("F", bound=Callable[..., Any])


def with_notes(command: F) -> F:
    """What the readers remark on the input leads the `notes` of a result that shows itself."""

    @functools.wraps(command)
    def noting(*args: Any, **kwargs: Any) -> Result:
        if is_collecting():  # Another command called this one, and will tell.
            return command(*args, **kwargs)
        with collected_notes() as notes:
            result = command(*args, **kwargs)
        all_notes = [*notes, *result.get("notes", ())]
        result["kind"] = command.__name__
        result["notes"] = list(dict.fromkeys(all_notes))  # Each once, in their order.
        return Report.of(result)

    return cast(F, noting)


def takes_settings(function: F) -> F:
    """Spell `**settings` out in the signature, for help() and editors, and pass notes on."""
    signature = inspect.signature(function)
    own = list(signature.parameters.values())[:-1]  # The last is `**settings`.
    keyword = inspect.Parameter.KEYWORD_ONLY
    more = [inspect.Parameter(name, keyword, default=None) for name in setting_names()]
    function.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
    return with_notes(function)


def _with_best(file: PathLike | None, settings: Mapping[str, Any]) -> dict[str, Any]:
    if file is None:
        raise InputError("best needs a run file; write one with tune --out FILE")
    stored = read_whole_run_file(file)
    if not stored.best:
        raise InputError(
            f"{file} holds no best update; tune --compare --out FILE stores one if any mixes"
        )
    # In this order, a flag that goes back to the file's own update finds its tuned width.
    return overridden(stored.settings, overridden(stored.best, settings))


def gather(
    file: PathLike | None, settings: Mapping[str, Any], best: bool = False
) -> dict[str, Any]:
    """A run file's settings, or the `best` ones that it holds, under those given beside it."""
    if best:
        return _with_best(file, settings)
    return overridden({} if file is None else read_run_file(file), settings)


def gather_for_study(file: PathLike | None, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A file's length is that of its production run, unless it lists widths to scan."""
    stored = {} if file is None else read_run_file(file)
    if not isinstance(stored.get("sigma_r"), list):
        stored.pop("steps", None)
    if stored.get("n_radial") == 0:  # A study of the jumps needs some.
        del stored["n_radial"]
    return overridden(stored, settings)


def with_one_width(given: Mapping[str, Any]) -> dict[str, Any]:
    """The toy-model file lists its σ_R, even a single one."""
    widths = given.get("sigma_r")
    if not isinstance(widths, list | tuple):
        return dict(given)
    if len(widths) != 1:
        raise InputError(f"sigma_r (rscale) lists {len(widths)} values; give one, or use scan")
    return {**given, "sigma_r": widths[0]}
