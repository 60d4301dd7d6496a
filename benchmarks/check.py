"""The time and the peak memory of `ergoscope check`, by the number of configurations."""

import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import psutil

from benchmarks.timing import print_heads, print_row, warm_chain
from sampler.chain.engine import Engine
from scripts.serving import ERGOSCOPE

COUNTS = (10**4, 10**5)
LATTICE = "adjacency: [[0, 1]]\nhopping: 1\npositions: [[0, 0], [1, 0]]"


def write_isle(path: Path, count: int) -> None:
    chain = warm_chain(model="two-site", update="winding")
    engine = Engine(chain.settings, None, (0, 0))
    with h5py.File(path, "w") as file:
        file["meta/lattice"], file["meta/params"] = LATTICE, "U: 18\nbeta: 1\nhopping: EXP"
        for step, field in enumerate(chain.advance(count, keep_fields=True).fields):
            group = file.create_group(f"configuration/{step}")
            group["phi"], group["trajPoint"] = field.astype(complex), 1
            group["actVal"] = complex(engine.evaluate(field)[0])


def measure(path: Path) -> tuple[float, int]:
    """Seconds and bytes. A child's `ru_maxrss` would not do: it starts at its parent's peak."""
    began, quiet, peak = time.perf_counter(), subprocess.DEVNULL, 0
    process = psutil.Popen([*ERGOSCOPE, "check", path], stdout=quiet, stderr=quiet)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    assert process.returncode == 0
    return time.perf_counter() - began, peak


def main() -> None:
    print_heads(["Configurations of two sites", "File, MB", "Seconds", "Peak memory, MB"])
    with tempfile.TemporaryDirectory() as folder:
        for count in COUNTS:
            write_isle(path := Path(folder, f"{count}.h5"), count)
            if count == COUNTS[0]:
                measure(path)  # It may have to compile.
            seconds, peak = measure(path)
            sizes = path.stat().st_size / 1e6, seconds, peak / 1e6
            print_row(f"{count:,}", *(f"{size:.0f}" for size in sizes))


if __name__ == "__main__":
    main()
