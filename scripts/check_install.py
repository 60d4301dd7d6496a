"""Install from a `wheel` or from `git` in a clean environment, and use it from another folder."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

from app.page.learn.lessons import BUILT_IN, read_lessons
from scripts.chromium import open_browser
from scripts.serving import ROOT, new_tab, serving


def check(source: str, folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    pip, ergoscope = (str(folder / "env" / "bin" / name) for name in ("pip", "ergoscope"))
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        build = [sys.executable, "-m", "build", "--outdir", str(folder), str(ROOT)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        requirement = str(next(folder.glob("*.whl")))
    subprocess.run([pip, "install", "--quiet", "--no-compile", requirement], check=True)
    for package in ("app", "ergoscope", "sampler"):
        assert any(folder.glob(f"env/lib/*/*/{package}/py.typed")), package
    python = folder / "env" / "bin" / "python"
    subprocess.run([python, "-c", "from ergoscope import *"], cwd=folder, check=True)
    for name in ("app.py", "sampler.py"):
        (folder / name).write_text("raise SystemExit('a file of the user was imported')")
    result = json.loads(subprocess.check_output([ergoscope, "run", "--json"], cwd=folder))
    assert result["verdict"] == "mixing", result["reason"]
    subprocess.run([ergoscope, "publish", "?stop=200", "--out", "site"], cwd=folder, check=True)
    with serving([ergoscope, "serve"], cwd=folder) as server, open_browser() as browser:
        tab = new_tab(browser)
        tab.goto(f"{server.url}?lesson=radial&experiment=2")
        expect(tab.locator(".side .verdict strong")).to_have_text(
            ["Trapped", "Mixing"], timeout=90_000
        )
        expect(tab.locator("#lessons option")).to_have_count(len(read_lessons(BUILT_IN)))
        tab.goto((folder / "site/index.html").as_uri())
        expect(tab.locator("#status")).to_have_text("200 iterations", timeout=90_000)
    print(f"The install from {source} works.")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"]):
        sys.exit("usage: python -m scripts.check_install wheel|git")
    with tempfile.TemporaryDirectory() as scratch:
        check(sys.argv[1], Path(scratch))
