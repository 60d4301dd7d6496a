"""The production guide's way from a lattice to a result at Δ = 0, as it is written there."""

import json
import re
import shlex
import subprocess

import pytest

from scripts.serving import ERGOSCOPE, ROOT
from tests.support import ALLOWED_MISS, miss

PLANS_HOLD_WITHIN = 1.5


@pytest.mark.long
def test_the_guide_leads_to_a_result_with_its_cost(tmp_path):
    def output_of(command, *more):
        program, *words = shlex.split(command)
        assert program == "ergoscope"
        done = subprocess.run(
            [*ERGOSCOPE, *words, *more], capture_output=True, text=True, cwd=tmp_path, check=True
        )
        return done.stdout

    page = (ROOT / "docs/production.md").read_text("utf-8")
    section = page.partition("## From a lattice to a result")[2]
    tune, run, scan = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines()
    assert "ergoscope run ring.toml --best" in output_of(tune)

    stopped = json.loads(output_of(run, "--json"))
    assert stopped["settings"]["update"] == "winding" and stopped["verdict"] == "mixing"
    assert stopped["observables"]["double_occupancy"]["error"] <= 1e-3

    printed = output_of(scan)
    assert "of CPU" in printed
    planned = printed.splitlines()[-1]  # On one line, as a user would copy it.
    result = json.loads(output_of(planned, "--json"))["extrapolated"]["double_occupancy"]
    assert 1 / PLANS_HOLD_WITHIN < result["error"] / 3e-4 < PLANS_HOLD_WITHIN
    assert miss(result["mean"], result["error"], 0.14328) < ALLOWED_MISS
