"""A command's result, which a notebook shows as tables."""

import html

from sampler.result import Result, kind_of
from sampler.tables.check import check_tables
from sampler.tables.markup import VERDICT_STYLE, table_html, tagged, verdict_html
from sampler.tables.run import run_tables
from sampler.tables.studies import scaling_tables, scan_tables
from sampler.tables.table import Table, describe
from sampler.tables.tune import tune_tables

_STYLE = f"""{VERDICT_STYLE}
div.ergoscope table {{ margin: 0.8em 0; table-layout: auto }}
div.ergoscope :is(th, td) {{ padding: 2px 1.5em 2px 0.4em; text-align: left }}
div.ergoscope sub {{ line-height: 0 }}
"""
_CLASSES = "ergoscope tex2jax_ignore mathjax_ignore"  # A $ in a user's name starts no formula.


def _export_tables(result: Result) -> list[Table]:
    rows = [[start.yaml, start.h5] for start in result.starts]
    return [Table(["Parameters", "Start"], rows, tuple(result.notes))]


_TABLES = {
    "check": check_tables,
    "run": run_tables,
    "tune": tune_tables,
    "scan": scan_tables,
    "scaling": scaling_tables,
    "export": _export_tables,
}


def tables_of(result: Result) -> list[Table]:
    kind = kind_of(result)
    assert kind, "only a command's result has tables"
    return _TABLES[kind](result)


class Report(Result):
    """A dict with the keys of `--json`, which are also its attributes: `result.acceptance.hmc`."""

    @classmethod
    def of(cls, result: Result) -> "Report":
        report = cls(result)
        vars(report).update(vars(result))  # What is no JSON, such as its views.
        return report

    def _repr_html_(self) -> str:
        parts = [f"<style>{_STYLE}</style>", tagged("h4", describe(self.settings))]
        if "verdict" in self:
            parts.append(verdict_html(self))
        parts += map(table_html, tables_of(self))
        if kind_of(self) == "export":
            parts.append(f"<pre>{html.escape(self.text)}</pre>")
        return f'<div class="{_CLASSES}">{"".join(parts)}</div>'
