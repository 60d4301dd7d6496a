"""A model of your own: two rings with an infinite wall between them.

`python assets/two_rings.py` samples it with and without radial updates.
`panel serve assets/two_rings.py --address 127.0.0.1` shows it at http://localhost:5006/two_rings.
"""

import numba
import numpy as np

import ergoscope


@numba.njit
def action(x: np.ndarray) -> float:
    r2 = x[0] ** 2 + x[1] ** 2
    return 0.5 * r2 - np.log((r2 - 3.0) ** 2)


@numba.njit
def gradient(x: np.ndarray) -> np.ndarray:
    r2 = x[0] ** 2 + x[1] ** 2
    return x * (1.0 - 4.0 / (r2 - 3.0))


model = ergoscope.Model(action, gradient, dim=2, name="two rings")

if __name__ == "__main__":
    for sigma_r in (0, ergoscope.tune(model=model).sigma_r):
        result = ergoscope.run(model=model, sigma_r=sigma_r, n_md=40, steps=5000)
        print(f"σ_R = {sigma_r}: {result.verdict}. {result.reason}")
else:
    ergoscope.dashboard(model).servable()
