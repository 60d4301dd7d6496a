"""The tables of a check."""

from sampler.result import Result
from sampler.rounding import counted
from sampler.tables.formatting import acceptance_in, number
from sampler.tables.run import judged_tables
from sampler.tables.table import Table


def check_tables(result: Result) -> list[Table]:
    files = [[f.name, f.program, f"{f.draws:,}", f"{f.warmup:,}"] for f in result.files]
    facts = [["τ_int is in", result.tau_int_unit]]
    if result.acceptance.hmc is not None:
        facts.append(["Stored acceptance", acceptance_in(result, "hmc")])
    if result.divergences is not None:
        facts.append(["Diverged trajectories", f"{result.divergences:,}"])
    if result.crossings is not None:
        facts.append(["Crossings", number(result.crossings)])
    if result.probes.count:
        facts.append(
            ["Probes", f"{result.probes.count:,}, and {counted(result.probes.scouts, 'scouts')}"]
        )
    listing = Table(["Chain", "Format", "Draws", "Left out"], files, tuple(result.notes))
    return [listing, Table([], facts), *judged_tables(result)]
