"""The one-particle correlator of each energy level, averaged over all source times.

For t ≥ t' the sweeps of `fermions` give −(M⁻¹)_tt' = Y_t Z_t', with Z_t' rescaled at every
segment's start in between. On a bipartite lattice the entries with t < t' follow from those of
the mode with opposite energy, so the dense matrix is never formed.
"""

import functools
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface, linalg
from sampler.kernels.cache import EntryPoint
from sampler.kernels.jit import kernel, with_runtime
from sampler.lattices.system import System
from sampler.models.hubbard.fermions import FermionData, fermion_data, sweep_seconds
from sampler.models.measurement import Curves, Meter

_SAME_LEVEL = 1e-9  # Energies that are closer, in bandwidths, differ only by rounding.


class CorrelatorData(NamedTuple):
    projector: Array  # One mode per row, by rising energy.
    levels: Array  # The level of each mode.
    weights: Array  # 1 / (N_t × degeneracy), by mode.
    sink: Array  # The projected Y_t.
    sink_pairs: Array
    sources: Array  # The projected Z_t'.
    sources_pairs: Array
    rescaled: Array
    force: Array


def correlator_data(modes: Array, levels: Array, n_t: int) -> CorrelatorData:
    n = len(modes)
    sink = linalg.aligned_matrices(n, n)
    sources = linalg.aligned_matrices(n_t, n, n)
    return CorrelatorData(
        projector=np.ascontiguousarray(modes.T),
        levels=levels,
        weights=1 / (n_t * np.bincount(levels)[levels]),
        sink=sink,
        sink_pairs=sink.view(float),
        sources=sources,
        sources_pairs=sources.view(float),
        rescaled=np.zeros((n, n), complex),
        force=np.zeros(n * n_t),
    )


@with_runtime
def _rescale_sources(data: CorrelatorData, count: int, rescaling: Array) -> None:
    for source in range(count):
        np.dot(data.sources[source], rescaling.T, data.rescaled)
        for i in range(len(rescaling)):
            for j in range(len(rescaling)):
                data.sources[source, i, j] = data.rescaled[i, j]


@kernel
def _add_sink(data: CorrelatorData, t: int, out: Array) -> None:
    """Add the entries from every source t' ≤ t to the sink t."""
    n_t, n = len(data.sources), len(data.sink)
    for mode in range(n):
        for j in range(n):
            data.sink[mode, j] = data.sink[mode, j].conjugate()
    for source in range(t + 1):
        distance = t - source
        for mode in range(n):
            entry = 0.0
            for j in range(2 * n):
                entry += data.sink_pairs[mode, j] * data.sources_pairs[source, mode, j]
            entry *= data.weights[mode]
            # Modes rise in energy, so n − 1 − mode is the one with the opposite energy.
            out[data.levels[n - 1 - mode], distance] += entry
            if distance:
                out[data.levels[mode], n_t - distance] += entry


@EntryPoint
def measure(model: FermionData, data: CorrelatorData, fields: Array, out: Array) -> None:
    """Add C[level, τ] of each field to `out`, which comes zeroed."""
    for draw in range(len(fields)):
        interface.gradient(model, fields[draw], data.force)
        t = 0
        for factor in range(len(model.z)):
            if factor and factor % model.segment == 0:
                _rescale_sources(data, t, model.rescalings[factor // model.segment])
            if factor % model.substeps == 0:
                projector = data.projector
                linalg.real_times_complex(projector, model.y_pairs[factor], data.sink_pairs)
                linalg.real_times_complex(projector, model.z_pairs[factor], data.sources_pairs[t])
                _add_sink(data, t, out[draw])
                t += 1


class Correlators(Curves):
    switch = "correlators"

    def __init__(self, system: System) -> None:
        self._system = system

    @property
    def observables(self) -> dict[str, str]:
        return {"correlator": "C(τ)"}

    @property
    def seconds(self) -> float:
        """Two sweeps, and a sum over all pairs of times, from a fit to timings."""
        n_t, n_sites = self._system.n_t, self._system.n_sites
        return 2 * sweep_seconds(self._system) + n_t**2 * n_sites * (2e-9 + 2e-10 * n_sites)

    @functools.cached_property
    def _mode_levels(self) -> Array:
        """The level of each mode: degenerate modes share one."""
        is_gap = np.diff(self._system.mode_energies) > _SAME_LEVEL * self._system.bandwidth
        return np.concatenate([[0], np.cumsum(is_gap)]).astype(np.int64)

    @functools.cached_property
    def energies(self) -> Array:
        sums = np.bincount(self._mode_levels, self._system.mode_energies)
        return np.round(sums / np.bincount(self._mode_levels), 12) + 0.0  # Never −0.

    @property
    def usual_energy(self) -> float:
        """The paper's choices: the uniform mode, and in a molecule the first empty level."""
        return float(self.energies[0 if self._system.is_small else len(self.energies) // 2])

    @functools.cached_property
    def point_labels(self) -> list[str]:
        return [f"C({tau})" for tau in range(self._system.n_t)]

    @functools.cached_property
    def exact(self) -> Array | None:
        """At this very N_t."""
        if not self._system.has_exact_means:
            return None
        by_mode = self._system.transfer_matrix.correlators(self._system.lattice.spectrum[1])
        levels = range(len(self.energies))
        return np.array([by_mode[self._mode_levels == level].mean(axis=0) for level in levels])

    def meter(self) -> Meter:
        system = self._system
        model = fermion_data(system, keep_z=True)
        data = correlator_data(system.lattice.spectrum[1], self._mode_levels, system.n_t)

        def measured(fields: Array) -> Array:
            values = np.zeros((len(fields), len(self.energies), system.n_t))
            measure(model, data, np.ascontiguousarray(fields), values)
            return values.reshape(len(fields), self.n_columns)

        return measured
