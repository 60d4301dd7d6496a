"""This checkout against an earlier release. Name cases to run only those.

The case `draws` checks that every model gives the same draws, bit for bit, with every update and
the exact force, and `draws-toy` does so for one model. The other cases are timed. There both
versions run at once on one core, so that a machine whose speed drifts slows them alike.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.timing import print_heads, print_row, rounded
from sampler.lattices.families import named_lattice
from sampler.schema.catalogue import MODELS
from sampler.schema.table import EXACT, HARMONIC, LEAPFROG, PLAIN_HMC, UPDATE_NAMES
from scripts.serving import ROOT

RELEASE = "8bd9d8d"
_FORMULA = "(x^2 - 1)^2 + y^2/2"
# Each prints one JSON object, through the public interface alone, which both versions have.
_RUN = """
import json, sys, sampler
result = sampler.run(**json.loads(sys.argv[1]))
rates = dict(result.samples_per_cpu_second)
name = result.settings.observable
rates["iterations"] = rates[name] * 2 * result.observables[name].tau_int
print(json.dumps(rates))
"""
# The second call only goes on with the first's chain, so it has probes but no warm-up.
_PRODUCTION = """
import json, sys, tempfile, time, sampler
settings = json.loads(sys.argv[1]) | {"update": "winding", "physics": True, "chains": 1}
with tempfile.TemporaryDirectory() as folder:
    sampler.run(**settings | {"steps": 1}, out=f"{folder}/run.nc")
    began = time.process_time()
    result = sampler.run(**settings, out=f"{folder}/run.nc", resume=True)
    seconds = time.process_time() - began
error = result.observables.double_occupancy.error or float("nan")
print(json.dumps({"iterations": (settings["steps"] - 1) / seconds, "merit": error**-2 / seconds}))
"""
_TUNE = """
import json, os, sys, time, sampler
settings = json.loads(sys.argv[1])
for update in ("radial", "site-radial"):  # So that no compiling is timed.
    sampler.run(**settings | {"update": update, "steps": 1, "warmup": 0, "chains": 1})
began = time.process_time()
def stop(event):
    if event.stage.startswith("Comparing"):
        print(json.dumps({"tunings": 1 / (time.process_time() - began)}), flush=True)
        os._exit(0)
sampler.tune(progress=stop, **settings)
print(json.dumps({"tunings": 1 / (time.process_time() - began)}))
"""
_HELP = """
import json, resource, subprocess, sys
for _ in range(5):
    subprocess.check_output([sys.executable, "-m", "app.cli.main", "--help"])
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps({"calls": 5 / (usage.ru_utime + usage.ru_stime)}))
"""
_FIRST_START = """
import json, os, sys, tempfile, time
with tempfile.TemporaryDirectory() as os.environ["ERGOSCOPE_CACHE"]:
    import sampler
    sampler.run(steps=5, warmup=0, chains=1, **json.loads(sys.argv[1]))
print(json.dumps({"starts": 1 / time.process_time()}))
"""
_DRAWS = """
import hashlib, json, sys, numpy as np, sampler
def action(x): return ((x**2 - 1) ** 2).sum()
def gradient(x): return 4 * x * (x**2 - 1)
OWN = {
    "own": lambda: sampler.Model(action, gradient, 2),
    "own-hop": lambda: sampler.Model(action, gradient, 2, hop=lambda x: -x),
    "own-angles": lambda: sampler.Model(
        lambda x: -np.cos(x).sum(), lambda x: np.sin(x), 3, period=2 * np.pi
    ),
}
job = json.loads(sys.argv[1])
system = job["system"]
if system.get("model") in OWN:
    system["model"] = OWN[system["model"]]()
digests = {}
for name, variant in job["variants"].items():
    try:
        tree = sampler.run(draws=True, fields=True, **system, **variant).draws
    except sampler.InputError as error:
        if "does not apply" not in str(error):
            raise
        continue
    arrays = {**tree["posterior"].data_vars, **tree["sample_stats"].data_vars}
    digests[name] = {
        key: hashlib.sha256(array.values.tobytes()).hexdigest() for key, array in arrays.items()
    }
print(json.dumps(digests))
"""
_FRAMES = f"""
import asyncio, json, os, sys, psutil
sys.path.append({str(ROOT)!r})
from benchmarks.visitor import Visitor
from scripts.serving import serving
async def watch(server):
    visitor, process = Visitor(server.url), psutil.Process(server.process.pid)
    watching = asyncio.create_task(visitor.watch(600))
    async def after(iterations):
        while (count := int(visitor.latest.get("iterations", "0").replace(",", ""))) < iterations:
            await asyncio.sleep(0.5)
        return count, sum(process.cpu_times()[:2])
    (first, began), (last, ended) = await after(5000), await after(15000)
    watching.cancel()
    print(json.dumps({{"iterations": (last - first) / (ended - began)}}))
with serving(cwd=os.getcwd()) as server:
    asyncio.run(watch(server))
"""


class Case(NamedTuple):
    script: str
    settings: dict[str, Any]
    counted: tuple[str, ...] = ("iterations",)
    only_now: dict[str, Any] = {}  # noqa: RUF012
    turns: int = 3  # The one with the median ratio counts.
    against_itself: bool = False


def _table(name: str) -> dict[str, Any]:
    return named_lattice(name).to_table()


def _production(lattice: str, u: float, n_t: int, n_md: int, steps: int = 600) -> Case:
    """`merit` is 1/error² of the double occupancy. Today's code has time for more iterations."""
    settings = {"lattice": _table(lattice), "u": u, "beta": 4, "n_t": n_t, "n_md": n_md}
    settings |= {"steps": steps, "warmup": 40}
    return Case(_PRODUCTION, settings, ("iterations", "merit"), {"steps": 5 * steps}, turns=1)


def cases() -> dict[str, Case]:
    perylene = {"model": "perylene", "chains": 1, "steps": 600}
    winding = perylene | {"update": "winding"}
    harmonic = winding | {"steps": 6000, "integrator": "harmonic"}
    ring = {"lattice": _table("ring:6"), "u": 4, "beta": 2, "n_t": 16, "n_md": 20, "steps": 5000}
    honeycomb = {"lattice": _table("honeycomb:6x6"), "u": 3, "beta": 4, "n_t": 32}
    largest = {"lattice": _table("honeycomb:12x12"), "u": 2, "beta": 4, "n_t": 32}
    slowest = "phi_squared", "det_sign"
    return {
        "toy": Case(_RUN, {"steps": 500_000}),
        "toy-128": Case(_RUN, {"dim": 128, "steps": 50_000}),
        "two-site": Case(_RUN, {"model": "two-site"}),
        "four-site": Case(_RUN, {"model": "four-site", "n_t": 40, "steps": 2000}),
        "ring": Case(_RUN, ring),
        "rotor": Case(_RUN, {"model": "rotor"}),
        "u1": Case(_RUN, {"model": "u1"}),
        "formula": Case(_RUN, {"action": _FORMULA, "integrator": LEAPFROG, "steps": 100_000}),
        "perylene-plain": Case(_RUN, perylene | {"sigma_r": 0}),
        "perylene-winding": Case(_RUN, winding),
        "perylene-harmonic": Case(_RUN, harmonic, slowest, turns=1),
        "plain-over-winding": Case(
            _RUN, winding, only_now={"update": "radial", "sigma_r": 0}, against_itself=True
        ),
        "physics-perylene": Case(_PRODUCTION, perylene | {"steps": 3000}),
        "physics-honeycomb-2": _production("honeycomb:6x6", u=2, n_t=32, n_md=9, steps=2000),
        "physics-honeycomb-4": _production("honeycomb:6x6", u=4, n_t=40, n_md=22),
        "physics-square": _production("square:8x8", u=4, n_t=40, n_md=30),
        "physics-288": Case(_PRODUCTION, largest | {"steps": 7, "warmup": 0}, turns=1),
        "tune": Case(_TUNE, honeycomb, ("tunings",), turns=1),
        "frame": Case(_FRAMES, {}, turns=1),
        "help": Case(_HELP, {}, ("calls",)),
        **{
            f"first-{model}": Case(_FIRST_START, {"model": model}, ("starts",), turns=1)
            for model in ("toy", "two-site", "perylene")
        },
    }


def _measure(folder: Path, script: str, settings: dict[str, Any]) -> dict[str, Any]:
    command = [sys.executable, "-c", script, json.dumps(settings)]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def _compare(name: str, case: Case, old: Path) -> None:
    folders = ROOT if case.against_itself else old, ROOT
    settings = case.settings, case.settings | case.only_now
    with ThreadPoolExecutor(2) as pool:
        turns = [
            list(pool.map(_measure, folders, [case.script] * 2, settings))
            for _ in range(case.turns)
        ]
    for key in case.counted:
        ratios = sorted((now[key] / before[key], before[key], now[key]) for before, now in turns)
        ratio, *rates = ratios[len(ratios) // 2]
        print_row(name, key, *map(rounded, rates), f"{ratio:.2f}×")


def systems() -> dict[str, dict[str, Any]]:
    """Every listed model, a lattice beyond the sizes that are compiled apart, and own models."""
    named = {name: {"model": name} for name in (*MODELS, "own", "own-hop", "own-angles")}
    return named | {
        "formula": {"action": _FORMULA},
        "ring": {"lattice": _table("ring:10"), "n_t": 8, "physics": True, "correlators": True},
    }


def _same_draws(name: str, system: dict[str, Any], old: Path) -> bool:
    """With each update and integrator that the release takes. New variables may join the old."""
    updates = PLAIN_HMC, *UPDATE_NAMES
    variants = {update: {"update": update, "integrator": LEAPFROG} for update in updates}
    variants[HARMONIC] = {"integrator": HARMONIC}
    if name == "own-hop":  # New runs accept a hop by Barker's test, and the release did not.
        del variants["winding"], variants[HARMONIC]
    job: dict[str, Any] = {
        "system": system | {"steps": 40, "warmup": 20, "chains": 2},
        "variants": variants,
    }
    before = _measure(old, _DRAWS, job)
    job["system"]["force"] = EXACT  # As the release's own files mean.
    now = _measure(ROOT, _DRAWS, job)
    differing = [each for each in before if before[each].items() - now.get(each, {}).items()]
    same = [each for each in before if each not in differing]
    print_row(name, ", ".join(same), ", ".join(differing))
    return bool(same) and not differing


def _compare_draws(names: list[str], old: Path) -> bool:
    print_heads(["Model", f"Same draws as {RELEASE}", "Other draws"])
    outcomes = [_same_draws(name, systems()[name], old) for name in names]
    return all(outcomes)


@contextlib.contextmanager
def unpacked_release() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "app", "sampler"], cwd=ROOT)
        subprocess.run(["tar", "-xC", folder], input=archive, check=True)
        yield Path(folder)


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    known = cases()
    asked = sys.argv[1:] or ["draws", *known]
    timed = [name for name in asked if not name.startswith("draws")]
    drawn = [name for name in systems() if {"draws", f"draws-{name}"} & set(asked)]
    unknown = set(asked) - {"draws", *known, *(f"draws-{name}" for name in drawn)}
    if unknown:
        sys.exit(f"There is no case {min(unknown)}.")
    with unpacked_release() as old:
        if drawn and not _compare_draws(drawn, old):
            sys.exit("The draws differ from those of the release.")
        if timed:
            print_heads(["Case", "Per CPU second", RELEASE, "Now", "Ratio"])
        for name in timed:
            _compare(name, known[name], old)


if __name__ == "__main__":
    main()
