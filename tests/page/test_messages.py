import graphlib
import re
import typing
from pathlib import Path

from app.page.connection import job_messages, messages
from app.page.settings.options import PAGE_FIELDS
from app.page.visit import Visit

WEB = Path(messages.__file__).parents[2] / "web"


def browser_types():
    """Each interface's keys, and whether they are optional."""
    types = {}
    pattern = r"^export interface (\w+)(?: extends (\w+))? \{(.*?)^\}"
    text = "".join(path.read_text("utf-8") for path in WEB.rglob("messages.d.ts"))
    for name, base, body in re.findall(pattern, text, re.M | re.S):
        own = {key: bool(mark) for key, mark in re.findall(r"^  (\w+)(\??):", body, re.M)}
        types[name] = types.get(base, {}) | own
    return types


def test_both_sides_name_the_same_keys():
    server = {
        name: {key: key in kind.__optional_keys__ for key in kind.__annotations__}
        for name, kind in (vars(messages) | vars(job_messages)).items()
        if typing.is_typeddict(kind)
    }
    browser = browser_types()
    actions = {name.removeprefix("_on_") for name in dir(Visit) if name.startswith("_on_")}
    assert browser.pop("Actions").keys() == actions
    assert browser == server
    assert server["PageValues"].keys() == PAGE_FIELDS.keys()


def test_the_modules_import_each_other_in_no_circle():
    imports = {}
    for path in WEB.resolve().rglob("*.js"):
        others = re.findall(r'from "(\.[\w./-]+\.js)"$', path.read_text("utf-8"), re.M)
        imports[path] = [(path.parent / other).resolve() for other in others]
    assert imports[WEB.resolve() / "main.js"]
    assert set(graphlib.TopologicalSorter(imports).static_order()) == imports.keys()
