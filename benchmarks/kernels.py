"""Iterations per CPU second, ours with its default update on, beside BlackJAX on the same core.

`python -m benchmarks.kernels [WORD]` times only the rows whose name holds that word.
"""

import os
import sys
from typing import Any

from benchmarks.timing import print_heads, print_row, rounded, speed_and_acceptance, warm_chain

# Settings, and BlackJAX's iterations in one timing.
WORK: dict[str, tuple[dict[str, Any], int]] = {
    "toy d = 2, N_MD = 12": ({}, 320_000),
    "toy d = 128, N_MD = 64": ({"dim": 128}, 6400),
    "two-site N_t = 8, N_MD = 50": ({"model": "two-site"}, 12_800),
    "perylene β = 4, N_MD = 6": ({"model": "perylene"}, 192),
    "rotor N_t = 256, N_MD = 13": ({"model": "rotor"}, 6400),
    "U(1) L = 16, N_MD = 18": ({"model": "u1"}, 3200),
}


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    from benchmarks import rival  # After pinning, since XLA counts the cores as it starts.

    heads = "Work", "Ergoscope", "BlackJAX's form", "1 chain", "32 under `vmap`", "Ratio"
    print_heads([*heads, "HMC accepted: ours, theirs"])
    for name, (settings, iterations) in WORK.items():
        if len(sys.argv) > 1 and sys.argv[1] not in name:
            continue
        ours, our_rate = speed_and_acceptance(**settings)
        chain = warm_chain(**settings)
        starts = chain.advance(3200, keep_fields=True).fields[::100]
        for form, log_density in rival.forms(chain.settings).items():
            (single, _), (batch, rate) = (
                rival.speed_and_acceptance(chain.settings, log_density, starts[:n], iterations // n)
                for n in (1, 32)
            )
            ratio = ours / max(single, batch)
            speeds = rounded(ours), form, rounded(single), rounded(batch)
            print_row(name, *speeds, f"{ratio:.1f}×", f"{our_rate:.1%}, {rate:.1%}")


if __name__ == "__main__":
    main()
