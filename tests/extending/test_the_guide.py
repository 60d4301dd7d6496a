"""The example of docs/extending.md, taken from that page, runs in the commands and on the page."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import types

import numpy as np
import pytest

import sampler
from app.page.visit import Visit
from sampler.schema import catalogue, table
from scripts.serving import ERGOSCOPE, ROOT
from tests.support import ALLOWED_MISS, action_gradient_sign, miss, target, wait_for

GUIDE = (ROOT / "docs/extending.md").read_text("utf-8")
*MODEL_BLOCKS, LISTING, SETTINGS = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
MODEL_FILE = "\n\n".join(MODEL_BLOCKS)
(COMMANDS,) = re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """As step 4 does it, but in this process alone."""
    path = tmp_path_factory.mktemp("guide") / "tunnel.py"
    path.write_text(MODEL_FILE, "utf-8")  # Kernels are cached only if they have a file.
    module = types.ModuleType("sampler.models.tunnel")
    module.__file__ = str(path)
    with pytest.MonkeyPatch.context() as patch:
        fields = {}
        exec(SETTINGS, vars(table), fields)
        for name, field in fields.items():
            patch.setattr(table, name, field, raising=False)
            patch.setitem(table.FIELDS, field.name, field)
        patch.setitem(catalogue.MODELS, *eval(f"{{{LISTING}}}", vars(catalogue)).popitem())
        patch.setitem(sys.modules, module.__name__, module)
        exec(compile(MODEL_FILE, path, "exec"), vars(module))
        yield


def exact_mean(power, tilt, beta=4, n_t=16):
    """From the transfer matrix on a grid."""
    x = np.linspace(-2.5, 2.5, 201)
    potential = beta * (x**2 - 1) ** 2 + tilt * x
    transfer = np.exp(-beta * (x[:, None] - x) ** 2 - potential)
    return np.average(x**power, weights=np.linalg.matrix_power(transfer, n_t).diagonal())


def test_its_gradient_is_that_of_its_action(listed):
    data = target(model="tunnel", n_t=5).kernel_data()
    field, h = np.random.default_rng(0).standard_normal(5), 1e-6
    ahead, behind = (
        np.array([action_gradient_sign(data, field + step)[0] for step in size * np.eye(5)])
        for size in (h, -h)
    )
    assert action_gradient_sign(data, field)[1] == pytest.approx((ahead - behind) / (2 * h))


def test_its_update_gives_the_exact_means(listed):
    result = sampler.run(model="tunnel", tilt=0.05, offset=0.05, chains=2)
    assert (result.verdict, result.settings["update"]) == ("mixing", "reflection")
    assert (result.settings.n_t, result.settings.tilt, result.settings.offset) == (16, 0.05, 0.05)
    for name, power in (("position", 1), ("square", 2)):
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, exact_mean(power, tilt=0.05)) < ALLOWED_MISS


def test_the_page_shows_it(listed):
    visit = Visit({}, lambda: True)
    try:
        actions = [["set", {"model": "tunnel"}], ["set", {"tilt": "0.05", "pace": "full"}]]
        reply = visit.answer({"actions": actions, "groups": ["planes"]})
        assert reply["problems"] == []
        setup = reply["setup"]
        assert setup["controls"]["parameter"]["label"] == "Offset"
        assert setup["controls"]["coupling"]["value"] == 4
        assert setup["page"]["axes"] == "sectors"
        assert "<msup>" in setup["formula"]["html"]

        def verdicts():
            sides = visit.answer({"groups": ["planes"]}).get("sides", [])
            return [side["verdict"] for side in sides]

        wait_for(lambda: verdicts() == ["trapped", "mixing"])
    finally:
        visit.leave()


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text("utf-8"), flags=re.MULTILINE)
    assert count == 1
    path.write_text(text, "utf-8")


def follow_the_guide(folder):
    """In a copy of the sources."""
    for package in ("app", "sampler"):
        shutil.copytree(ROOT / package, folder / package)
    (folder / "sampler/models/tunnel.py").write_text(MODEL_FILE, "utf-8")
    schema = folder / "sampler/schema"
    edit(schema / "catalogue.py", r"^}\nDEFAULT_MODEL", LISTING + r"\g<0>")
    edit(schema / "table.py", r"^(UPDATE_NAMES = \([^)]*?),?\s*\)", r'\1, "reflection")')
    edit(schema / "table.py", r"^SIGMA_R = ", SETTINGS + r"\g<0>")
    edit(schema / "table.py", r"^    SIGMA_R,$", r"\g<0> TILT, OFFSET,")


@pytest.mark.long
def test_its_commands_do_what_the_guide_says(tmp_path):
    follow_the_guide(tmp_path)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "ERGOSCOPE_CACHE": str(tmp_path)}
    results = []
    for line in COMMANDS.splitlines():
        command = [*ERGOSCOPE, *shlex.split(line)[1:], "--json"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        results.append(json.loads(done.stdout))
    with_update, plain, tuned = results
    assert (with_update["verdict"], with_update["settings"]["tilt"]) == ("mixing", 0.05)
    assert (plain["verdict"], plain["better_update"]) == ("trapped", "reflection")
    assert tuned["decision"]["best"]["update"] == "reflection"
