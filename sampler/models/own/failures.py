"""Explaining why a user's function failed in the middle of a run."""

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.models.own import trials
from sampler.models.own.checked import CheckedFunctions
from sampler.models.own.kernels import HOP_FAILED

_NOTHING_LOST = "Draws that were saved stay, and resume goes on from them."


def failure_error(functions: CheckedFunctions, failure: Array) -> InputError:
    """From `CustomData.failure`. A kernel cannot hand an exception on, so this calls again."""
    culprit, point = failure[0], failure[1:]
    where = trials.show_point(point)
    if culprit == HOP_FAILED:
        return InputError(
            f"the hop raised an exception, or returned no point, at {where}. {_NOTHING_LOST}"
        )
    by_role = {"action": functions.action, "gradient": functions.gradient}
    for name, function in functions.observables.items():
        by_role[f"observable {name}"] = function
    cause = "a function raised an exception"
    for role, function in by_role.items():
        try:
            trials.call(function, point)
        except IndexError:
            return InputError(f"the {role} reads past the end of an array at {where}")
        except Exception as error:
            cause = f"the {role} raised {trials.show_error(error)}"
            break
    return InputError(
        f"{cause} at {where}. Let the action return np.inf where the model has no weight. "
        f"{_NOTHING_LOST}"
    )
