"""The determinant and force of a large lattice, exactly or roughly, by panels.

Cut the product of the B_t in the middle, as L R. Then det M = det L · det(L⁻¹ + R), and each of the
two *arms* L⁻¹ and R grows only by the root of what the whole product would. Both set out from
t = 0 ≡ N_t: X = L⁻¹ forward in time, and Y = R backward. With s = ±1 on the two sublattices,
e^{−ΔK} = s e^{ΔK} s, so we keep s X, which hops just as Y does.

On the way back, the duals W and Z with W X + Z Y = 1 give the Green function: it is X_t W_t on one
arm and 1 − Y_t Z_t on the other. As in `fermions`, long arms are cut into segments of bounded
growth, between which the stack [X; Y] is renormalised and the duality is restored.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import compiled, interface, strips
from sampler.kernels.cache import EntryPoint
from sampler.kernels.elimination import Pivots, eliminate, pivots_for, write_transposed_inverse
from sampler.kernels.jit import inlined, kernel
from sampler.kernels.linalg import aligned_matrices, blas_product
from sampler.kernels.strips import WIDTH
from sampler.kernels.trig import cos_sin
from sampler.lattices.system import System
from sampler.models.hubbard.hopping import exact_hopping, hop, splitting

# How much a segment may grow. That costs five of sixteen digits, or under four of seven.
_EXACT_LOG_GROWTH, _ROUGH_LOG_GROWTH = 11.0, 8.5
_FEWEST_SITES = 32  # Below that, the whole matrices of `fermions` are as fast as panels.
_X, _Y = range(2)
# For a plain 0 or True, Numba would compile the callee once more.
_FIRST_COLUMN: Any = np.intp(0)
_AS_A_WHOLE: Any = np.True_


class Arms(NamedTuple):
    evaluator: int  # The address of the sweeps.
    inverse_variance: float
    free_action: float  # S at φ = 0.
    hopping: Any
    signs: Array
    segment: int  # The slices of one arm between two renormalisations.
    cosines: Array  # By slice and site, as is the next.
    sines: Array
    flat_phases: Array  # The same memory, as two long rows.
    panel: Array
    kept: Array  # By panel and slice: X or Y, just after the slice's phases.
    ends: Array  # By segment: the stack at its end.
    stack: Array  # [sX; Y] on the way out, and [(Ws)ᵀ; Zᵀ] on the way back.
    spare_stack: Array
    system: Array
    inverse: Array
    pivots: Pivots
    stride: int  # Every so many slices leave their factors of the Green function behind,
    factors: Array  # by slice and side, unless this is empty.


class RoughArms(Arms):
    """In single precision, and with a `Splitting`."""


def can_take(system: System) -> bool:
    """A slice is never cut into several factors here."""
    return system.delta * system.bandwidth <= _ROUGH_LOG_GROWTH


def is_fastest(system: System) -> bool:
    """Of the ways to the exact determinant."""
    return system.n_sites >= _FEWEST_SITES and can_take(system)


def _arms(
    kind: type[Arms], system: System, hopping: Any, dtype: type, log_growth: float, stride: int
) -> Arms:
    n, n_t, columns = system.n_sites, system.n_t, strips.padded(system.n_sites)
    length = n_t - n_t // 2  # Of the longer arm.
    log_growth_each = max(system.delta * system.bandwidth, 1e-12)  # It is 0 without hopping.
    segments = math.ceil(length / int(min(length, log_growth / log_growth_each)))
    phases = np.zeros((2, n_t, n), np.finfo(dtype).dtype)

    def matrices(*shape: int) -> Array:
        return aligned_matrices(*shape, dtype=dtype)

    data = kind(
        evaluator=0,
        inverse_variance=1 / system.width**2,
        free_action=system.free_action,
        hopping=hopping,
        signs=system.lattice.sublattice_signs,
        segment=math.ceil(length / segments),
        cosines=phases[0],
        sines=phases[1],
        flat_phases=phases.reshape(2, -1),
        panel=matrices(n, WIDTH),
        kept=matrices(columns // WIDTH, n_t, n, WIDTH),
        ends=matrices(segments, 2 * n, columns),
        stack=matrices(2 * n, columns),
        spare_stack=matrices(2 * n, columns),
        system=matrices(columns, columns),
        inverse=matrices(columns, columns),
        pivots=pivots_for(2 * n, dtype),
        stride=stride,
        factors=matrices(math.ceil(n_t / stride) if stride else 0, 2, n, columns),
    )
    # The arguments only tell the types for which to compile.
    return data._replace(evaluator=_sweeps.address(data, np.zeros(0), np.zeros(0), True))


def exact_arms(system: System, stride: int = 0) -> Arms:
    """With a `stride`, the force leaves behind what `write_green` needs on those slices."""
    return _arms(Arms, system, exact_hopping(system), np.complex128, _EXACT_LOG_GROWTH, stride)


def rough_arms(system: System) -> Arms:
    return _arms(RoughArms, system, splitting(system), np.complex64, _ROUGH_LOG_GROWTH, 0)


@kernel
def _copy_panel(source: Array, first: int, out: Array, first_out: int) -> None:
    for row in range(len(source)):
        strips.store(out, row, first_out, strips.load(source, row, first))


@inlined
def _copy(source: Array, out: Array) -> None:
    for first in range(0, source.shape[1], WIDTH):
        _copy_panel(source, first, out, first)


@inlined
def _steps(model: Arms, arm: int, segment: int) -> tuple[int, int]:
    """Where the segment starts and stops, counted in slices from the arm's beginning."""
    length = (len(model.sines) + arm) // 2
    return segment * model.segment, min((segment + 1) * model.segment, length)


@inlined
def _turned(strip: Any, cosine: float, sine: float) -> Any:
    return strips.plus(strips.scaled(cosine, strip), sine, strips.times_i(strip))


@inlined
def _walk_out(model: Arms, arm: int, segment: int, first: int, keep: bool) -> None:
    """Take the stack's panel that starts at the column `first` to the segment's end."""
    panel = model.panel
    top, bottom = arm * len(panel), (arm + 1) * len(panel)
    _copy_panel(model.stack[top:bottom], first, panel, _FIRST_COLUMN)
    start, stop = _steps(model, arm, segment)
    for step in range(start, stop):
        t = step if arm == _X else len(model.sines) - 1 - step
        if arm == _Y:
            hop(model.hopping, panel)
        cosines, sines, kept = model.cosines[t], model.sines[t], model.kept[first // WIDTH, t]
        for row in range(len(panel)):
            strip = _turned(strips.load(panel, row, 0), cosines[row], sines[row])
            strips.store(panel, row, 0, strip)
            if keep:
                strips.store(kept, row, 0, strip)
        if arm == _X:
            hop(model.hopping, panel)
    _copy_panel(panel, _FIRST_COLUMN, model.ends[segment, top:bottom], first)


@inlined
def _walk_back(model: Arms, arm: int, segment: int, first: int, out: Array) -> None:
    """Take a panel of the duals to the segment's start, and add its share of the force to `out`."""
    panel = model.panel
    top, bottom = arm * len(panel), (arm + 1) * len(panel)
    _copy_panel(model.stack[top:bottom], first, panel, _FIRST_COLUMN)
    weight = -2.0 if arm == _X else 2.0
    start, stop = _steps(model, arm, segment)
    for step in range(stop - 1, start - 1, -1):
        t = step if arm == _X else len(model.sines) - 1 - step
        if arm == _X:
            hop(model.hopping, panel)
        cosines, sines, kept = model.cosines[t], model.sines[t], model.kept[first // WIDTH, t]
        if model.stride and t % model.stride == 0:
            _copy_panel(kept, _FIRST_COLUMN, model.factors[t // model.stride, 0], first)
            _copy_panel(panel, _FIRST_COLUMN, model.factors[t // model.stride, 1], first)
        force = out[t * len(panel) :]
        for row in range(len(panel)):
            strip = strips.load(panel, row, 0)
            force[row] += weight * strips.imaginary_dot(strips.load(kept, row, 0), strip)
            strips.store(panel, row, 0, _turned(strip, cosines[row], sines[row]))
        if arm == _Y:
            hop(model.hopping, panel)
    _copy_panel(panel, _FIRST_COLUMN, model.stack[top:bottom], first)


@inlined
def _set_phases(model: Arms, field: Array) -> float:
    """Those of X are inverted. Returns the phase of det L · e^{−iΣφ/2}."""
    in_x = len(model.sines) // 2 * len(model.signs)
    cosines, sines = model.flat_phases[0], model.flat_phases[1]
    total = 0.0
    for i in range(len(field)):
        angle = -field[i] if i < in_x else field[i]
        cosines[i], sines[i] = cos_sin(angle)
        total += angle
    return -0.5 * total


@inlined
def _set_unit_row(matrix: Array, row: int, column: int, value: float) -> None:
    for j in range(matrix.shape[1]):
        matrix[row, j] = 0.0
    matrix[row, column] = value


@inlined
def _sweep_out(model: Arms, field: Array, invert: bool) -> tuple[float, float]:
    """S and the sign. With `invert`, leaves what the way back needs."""
    n, stack, pivots = len(model.signs), model.stack, model.pivots
    cosine, sine = cos_sin(_set_phases(model, field))
    log_modulus, phase = 0.0, complex(cosine, sine)
    for site in range(n):
        _set_unit_row(stack, site, site, model.signs[site])
        _set_unit_row(stack, n + site, site, 1.0)
    for segment in range(len(model.ends)):
        if segment:  # Divide the stack by n of its rows.
            _copy(model.ends[segment - 1], stack)
            log_pivots, phase_of_pivots, _ = eliminate(stack, n, pivots, _AS_A_WHOLE)
            log_modulus, phase = log_modulus + log_pivots, phase * phase_of_pivots
            for k in range(n):
                _set_unit_row(stack, pivots.order[k], k, 1.0)
        for arm in range(2):
            for first in range(0, n, WIDTH):
                _walk_out(model, arm, segment, first, invert)
    end = model.ends[-1]
    for site in range(n):
        for first in range(0, n, WIDTH):
            x, y = strips.load(end, site, first), strips.load(end, n + site, first)
            strips.store(model.system, site, first, strips.plus(y, model.signs[site], x))
    log_pivots, phase_of_pivots, swaps = eliminate(model.system[:n], n, pivots, invert)
    # f = e^{−iΣφ/2} det M is real, and the sign is that of f.
    sign = math.copysign(1.0, (phase * phase_of_pivots).real) * (-1.0 if swaps % 2 else 1.0)
    gaussian = 0.5 * model.inverse_variance * interface.sum_of_squares(field)
    return gaussian - 2.0 * (log_modulus + log_pivots), sign


@inlined
def _restore_duality(model: Arms, segment: int) -> None:
    """Rescale W and Z so that W X + Z Y = 1 again at the segment's end."""
    n = len(model.signs)
    blas_product(model.stack.T, model.ends[segment], model.system)
    eliminate(model.system[:n], n, model.pivots, _AS_A_WHOLE)
    write_transposed_inverse(model.system[:n], model.pivots, model.inverse)
    blas_product(model.stack, model.inverse, model.spare_stack)
    _copy(model.spare_stack, model.stack)


@inlined
def _sweep_back(model: Arms, field: Array, out: Array) -> None:
    """Write ∂S/∂φ_tx = φ_tx/(UΔ) − 2 Im (G_t)_xx, after `_sweep_out`."""
    n, last = len(model.signs), len(model.ends) - 1
    write_transposed_inverse(model.system[:n], model.pivots, model.inverse)
    for site in range(n):
        for first in range(0, n, WIDTH):
            strip = strips.load(model.inverse, site, first)
            strips.store(model.stack, site, first, strips.scaled(model.signs[site], strip))
            strips.store(model.stack, n + site, first, strip)
    for i in range(len(field)):
        out[i] = model.inverse_variance * field[i]
    for segment in range(last, -1, -1):
        if segment < last:
            _restore_duality(model, segment)
        for arm in range(2):
            for first in range(0, n, WIDTH):
                _walk_back(model, arm, segment, first, out)


@EntryPoint
def _sweeps(model: Arms, field: Array, out: Array, both: bool) -> tuple[float, float]:
    result = _sweep_out(model, field, both)
    if both:
        _sweep_back(model, field, out)
    return result


@kernel
def write_green(model: Arms, t: int, green: Array) -> None:
    """G_t on a slice whose factors the force has left behind."""
    left, right = model.factors[t // model.stride, 0], model.factors[t // model.stride, 1]
    blas_product(left, right.T, green)
    n = len(green)
    if t >= len(model.sines) // 2:
        for x in range(n):
            for y in range(n):
                green[x, y] = -green[x, y]
            green[x, x] += 1
        return
    # The factors of X have the signs s, and were kept just after the slice's inverted phases.
    signs, cosines, sines = model.signs, model.cosines[t], model.sines[t]
    for x in range(n):
        undone = signs[x] * complex(cosines[x], -sines[x])
        for y in range(n):
            green[x, y] *= undone * complex(signs[y] * cosines[y], signs[y] * sines[y])


compiled.register(Arms)
compiled.register(RoughArms)
