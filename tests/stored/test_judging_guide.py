"""The examples of docs/judging.md, run in their order, print what that page shows."""

import re
import shlex

from click.testing import CliRunner

from app.cli.main import ergoscope
from scripts.serving import ROOT

GUIDE = (ROOT / "docs" / "judging.md").read_text("utf-8")


def test_the_examples_print_what_the_guide_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    printed, shown = [], []
    for language, block in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.DOTALL):
        if language == "python":
            exec(block, {})
        elif language == "sh":
            program, *words = shlex.split(block)
            done = CliRunner().invoke(ergoscope, words, catch_exceptions=False)
            is_unreached = "--target-error" in words
            assert (program, done.exit_code) == ("ergoscope", 3 if is_unreached else 0)
            printed.append(" ".join(done.stdout.split()))  # The terminal breaks long lines.
        elif language == "text":
            shown.append(" ".join(block.split()))
    assert len(shown) == 3
    for output, ending in zip(printed, shown, strict=True):
        assert output.endswith(ending)
    assert (tmp_path / "report.html").exists()
    assert capsys.readouterr().out == "mixing\n"
