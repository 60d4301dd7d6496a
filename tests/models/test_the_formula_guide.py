"""The formula commands of docs/models.md give the verdicts and the advice that the page shows."""

import re
import shlex

import pytest
from click.testing import CliRunner

from app.cli.main import ergoscope
from scripts.serving import ROOT

PAGE = (ROOT / "docs/models.md").read_text("utf-8")
COMMANDS = re.findall(r"^ergoscope (run --action .*?) +# (\w+)$", PAGE, re.M)


@pytest.mark.long
def test_the_commands_give_the_verdicts_in_their_comments():
    assert [verdict for _, verdict in COMMANDS] == ["trapped", "mixing"]
    reports = []
    for command, verdict in COMMANDS:
        done = CliRunner().invoke(ergoscope, shlex.split(command), catch_exceptions=False)
        assert done.exit_code == 0
        assert f"\n{verdict.capitalize()}: " in done.stdout
        reports.append(done.stdout)
    advice = re.search(r"```text\n(.*?)```", PAGE, re.S)[1].splitlines()[-1]
    assert advice in reports[0]
