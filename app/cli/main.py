"""The commands and their flags. Each is a thin call of its namesake in `sampler`."""

import os
import signal
import sys
from typing import Any, NoReturn

import click

import sampler
from app.cli.options import Decorator, common, flag, switch, together
from app.cli.quoting import with_quoting_advice
from app.seats import USUAL_SEATS
from sampler.schema.table import (
    CHECK_SETTINGS,
    CHECK_WARMUP,
    FIELDS,
    HMC_ACCEPTANCE,
    POINTS,
    PREDICT,
    RADIAL_ACCEPTANCE,
    STARTS,
)

_FAILURE, _BAD_INPUT, _INTERRUPTED = 1, 2, 130  # Exit statuses, as shells use them.
_TARGET_NOT_REACHED = 3

_HTML = click.option("--html", metavar="FILE", help="Save tables and plots as one offline file.")
_STUDY_OPTIONS = together(
    flag(POINTS, "[default: 10]"),
    _HTML,
    switch("--resume", "Keep the points that --out already holds."),
)


def _or_none(_context: click.Context, _option: click.Parameter, value: Any) -> Any:
    """A flag that is absent is not passed on to the library."""
    return value or None


def _target_error(help: str) -> Decorator:
    return click.option(
        "--target-error", multiple=True, metavar="NAME=VALUE", callback=_or_none, help=help
    )


def _actions() -> Any:
    """Only a command that runs waits for the library to be imported."""
    from app.cli import actions

    return actions


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(sampler.__version__, prog_name="Ergoscope")
def ergoscope() -> None:
    """See Hybrid Monte Carlo get trapped, free it with a fitting update, and tune that.

    Choose a built-in model with --model, or type your own, as in --action "x^4 - 8x^2 + y^2".
    FILE is a run file: Ergoscope's TOML, an NSL parameter file or the paper's toy-model file.
    Flags override it.

    "The paper" is Temmen, Berkowitz, Kennedy, Luu, Ostmeyer and Yu, "Fully ergodic simulations
    using radial updates", arXiv:2504.01575. Its models default to its values.
    """


@ergoscope.command()
@click.argument("link", required=False)
@click.option("--port", type=click.IntRange(1, 65535), default=5006, show_default=True)
@click.option("--address", help="Listen here.  [default: 127.0.0.1]")
@switch("--classroom", "Listen on every network: anyone on it can connect.")
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME",
    help="A further name of this server, or its address behind a proxy.",
)
@click.option(
    "--max-visitors", type=click.IntRange(1, 1000), default=USUAL_SEATS, show_default=True
)
@click.option("--lessons", metavar="FOLDER", help="Add the Markdown lessons in this folder.")
@switch("--show", "Open the page in a browser.")
def serve(**options: Any) -> None:
    """Serve the dashboard. With a LINK, open a browser on its settings."""
    from app import server  # Panel is slow to import.

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that uploads are removed.
    server.serve(**options)


@ergoscope.command()
@click.argument("link", required=False)
@click.option("--out", metavar="FOLDER", required=True, help="Write the site here.")
@click.option("--lessons", metavar="FOLDER", help="Publish these lessons, and not the course.")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=A,B,…",
    help="Record these values of a demonstration's control, which then still works.",
)
@flag(FIELDS["seed"], "It replaces that of the link or of each experiment.")
@switch("--overwrite", "Replace an earlier site even if its files were edited.")
def publish(**options: Any) -> None:
    """Record the course as a folder of plain files, which needs no server.

    With a LINK of the dashboard, in double quotes, record that one demonstration instead.
    """
    from app.cli import publishing  # The page is slow to import.

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no draft is left.
    publishing.publish(**options)


@ergoscope.command()
@switch("--fields", "Save the whole field with each draw.")
@switch("--resume", "Go on with the run in --out, also to more or fewer --steps.")
@click.option(
    "--best",
    is_flag=True,
    callback=_or_none,
    help="Take the update and the integrator that tune found best, which FILE holds.",
)
@_target_error("Go on until the chains mix and this observable has this error, or to --steps.")
@_HTML
@common("Save the draws as netCDF, with checkpoints on the way.")
def run(as_json: bool, html: str | None, **options: Any) -> None:
    """Sample, and say whether the chains can be trusted."""
    _actions().report(sampler.run, as_json, html, options)


@ergoscope.command()
@flag(HMC_ACCEPTANCE, "[default: 0.7; with halving, the cheapest N_MD]")
@flag(RADIAL_ACCEPTANCE, "[default: 0.3]")
@switch("--compare", "Rank all updates by independent samples per CPU second.")
@common("Save the tuned settings as a run file.")
def tune(as_json: bool, **options: Any) -> None:
    """Tune HMC and every update, and decide which one to run.

    N_MD and σ_R are fitted to acceptance rates, and the heat of tempered is the one that mixes
    fastest. Given values are only first guesses.
    """
    _actions().report(sampler.tune, as_json, None, options)


@ergoscope.command()
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=A,B,…",
    callback=_or_none,
    help="Run at each of these values of a setting. Give it twice for a grid.",
)
@_target_error("Plan the cheapest runs that give this error at Δ = 0.")
@click.option(
    "--budget", metavar="SECONDS", help="The seconds for which an undecided cell of a map may run."
)
@_STUDY_OPTIONS
@common(
    "Save each finished point as CSV.",
    click.option("--sigma-r", multiple=True, metavar="X,X,…", help="Scan these values of σ_R."),
)
def scan(as_json: bool, html: str | None, sigma_r: tuple[str, ...], **options: Any) -> None:
    """Run any settings over a grid, or find the best σ_R.

    With two --vary and no --update, map where plain HMC is safe. With --vary n_t, extrapolate to
    Δ = 0. Without --vary, measure τ_int over σ_R, and fit its minimum.
    """
    options["sigma_r"] = ",".join(sigma_r) if sigma_r else None
    _actions().report(sampler.scan, as_json, html, options)


@ergoscope.command()
@click.option("--sizes", metavar="N,N,…", help="The values of d, N_t or L.")
@flag(PREDICT)
@_STUDY_OPTIONS
@common("Save each finished point as CSV.", click.option("--sigma-r", hidden=True))
def scaling(as_json: bool, html: str | None, **options: Any) -> None:
    """Scan at several sizes, and fit power laws to the minima.

    For rotor and u1, follow the continuum limit at the given V/β instead, and measure τ_int of
    the charge with plain HMC and with the update.
    """
    _actions().report(sampler.scaling, as_json, html, options)


@ergoscope.command()
@switch("--tune", "Tune N_MD and σ_R first, and take the length from the slowest τ_int.")
@flag(STARTS, "Each is a YAML and an HDF5 file beside --out.")
@common("Save the file here instead of printing it.")
def export(as_json: bool, **options: Any) -> None:
    """Write an NSL parameter file, and starts from which NSL goes on."""
    _actions().export(as_json, options)


@ergoscope.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--lattice", metavar="FILE", help="The YAML file of an NSL run.")
@flag(CHECK_WARMUP)
@click.option(
    "--ignore",
    multiple=True,
    metavar="NAME,NAME,…",
    help="Leave these columns or arrays of a series out. * stands for any text.",
)
@click.option(
    "--weights",
    metavar="NAME",
    help="Weight the means by this column, such as a sign.  [default: weight or weights]",
)
@click.option(
    "--sectors",
    metavar="NAME",
    help="This column labels sectors once it is rounded, as a topological charge does.",
)
@click.option(
    "--by",
    metavar="NAME,NAME,…",
    help="Make one series for each value of this column, such as a flow time.  [default: guessed]",
)
@_target_error("Say how many more draws this error needs. Exit with 3 until the chains have it.")
@together(*(flag(FIELDS[name]) for name in CHECK_SETTINGS))
@_HTML
@switch("--overwrite", "Replace the HTML file if it exists.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def check(
    files: tuple[str, ...], as_json: bool, html: str | None, overwrite: bool, **options: Any
) -> None:
    """Judge stored chains: NSL's, Isle's, Ergoscope's, or series from any sampler."""
    options["ignore"] = ",".join(options["ignore"])
    result = _actions().check(files, as_json, html, overwrite, options)
    if "target_error" in result and not result.target_error.reached:
        sys.exit(_TARGET_NOT_REACHED)


def _fail(status: int, message: str) -> NoReturn:
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    click.echo(f"ergoscope: {line}", err=True)
    sys.stdout.flush()
    os._exit(status)  # A thread that is compiling would hold up an orderly exit.


def main() -> None:
    arguments = sys.argv[1:] or ["--help"]
    can_resume = arguments[0] in ("run", "scan", "scaling")
    saves = any(argument.startswith("--out") for argument in arguments)
    advice = "; --resume goes on from what was saved" if can_resume and saves else ""
    for stream in (sys.stdout, sys.stderr):  # A terminal without Greek gets question marks.
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        ergoscope.main(arguments, "ergoscope", standalone_mode=False)
    except click.ClickException as error:
        _fail(_BAD_INPUT, with_quoting_advice(error.format_message(), arguments))
    except sampler.InputError as error:
        _fail(_BAD_INPUT, with_quoting_advice(str(error), arguments))
    except click.Abort:
        _fail(_INTERRUPTED, f"interrupted{advice}")
    except MemoryError:
        _fail(_FAILURE, "out of memory; try fewer chains or a smaller model")
    except OSError as error:
        _fail(_FAILURE, f"{error.strerror or error}{advice}")


if __name__ == "__main__":
    main()
