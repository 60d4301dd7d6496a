"""`sampler.Model`: a distribution from a user's action."""

import warnings
from collections.abc import Callable, Mapping

from numpy.typing import ArrayLike

from sampler.arrays import Array
from sampler.models.own.arguments import check_names, parse_space
from sampler.models.own.checked import CheckedFunctions
from sampler.models.own.target import OwnTarget


class Model(OwnTarget):
    """A distribution exp(−action(x)) over `dim` real numbers.

    Give it as the `model` of `run`, `tune` or `scan`. Each function takes x, a NumPy array of
    `dim` floats, and is fast if Numba can compile it. Otherwise it runs in Python, with a warning.

    Args:
        action: Returns S(x), which is minus the log-probability, or `np.inf` where there is no
            weight.
        gradient: Returns ∂S/∂x as an array. It is checked against the action. Without it, finite
            differences stand in, at the cost of 2·dim actions.
        dim: The number of components. It may be left out if `start` is given.
        name: What results and messages call the model.
        width: The rough spread of one component. Chains start from a Gaussian of this width, and
            it is the default length of a trajectory. By default it is 1, or period / 2π for angles.
        start: A point at which the action is finite. Chains start around it, and otherwise around
            the origin.
        observables: Up to 50 further functions of x, by their names. Each returns one number.
        period: Makes every component an angle with this period, such as `2 * np.pi`.
        hop: Your own jump over the barriers, which becomes the update `winding` and a probe. It
            must be symmetric and keep volumes. It is a function `hop(x, rng)` that returns the new
            point, a function `hop(x)` that is its own inverse, or a constant shift.

    Raises:
        InputError: If a function fails or returns the wrong shape, if the gradient does not match
            the action, if the action lacks the period, if the hop is found to be invalid, or if no
            point with a finite action is found.

    Example:
        >>> import sampler
        >>> def double_well(x):
        ...     return (x[0] ** 2 - 1) ** 2 + x[1] ** 2
        >>> model = sampler.Model(double_well, dim=2, observables={"y2": lambda x: x[1] ** 2})
        >>> result = sampler.run(model=model)
        >>> round(result.observables.y2.mean, 1)
        0.5
    """

    def __init__(
        self,
        action: Callable[[Array], float],
        gradient: Callable[[Array], Array] | None = None,
        dim: int | None = None,
        *,
        name: str = "custom",
        width: float | None = None,
        start: ArrayLike | None = None,
        observables: Mapping[str, Callable[[Array], float]] | None = None,
        period: float | None = None,
        hop: Callable[..., Array] | ArrayLike | None = None,
    ) -> None:
        space = parse_space(dim, width, start, period)
        observables = {} if observables is None else observables
        check_names(observables, of_angles=space.period is not None)
        functions = CheckedFunctions(space, action, gradient, observables, hop)
        super().__init__(str(name), functions)
        if functions.obstacles:
            role, obstacle = next(iter(functions.obstacles.items()))
            warnings.warn(
                f"The model runs slowly, in Python, since Numba cannot compile its {role} "
                f"({obstacle[:100]}). To make it fast, write plain functions of NumPy and math, "
                "without SciPy or functools.partial, and put @numba.njit on each helper.",
                stacklevel=2,
            )
        if self.blind_spot:
            warnings.warn(self.blind_spot, stacklevel=2)
