"""What `app` may use of the library, beside its public names, `schema` and `tables`. Internal."""

from sampler.arrays import Array
from sampler.commands.common import with_one_width
from sampler.commands.export import length_for_nsl, tuning_warnings, write_for_nsl
from sampler.commands.scaling import MOST_SIZES, following_the_size, size_of
from sampler.errors import InputError, quote, unknown
from sampler.exact.plane import PlaneDensity
from sampler.files.output import check_output, write_text
from sampler.files.text import MAX_FILE_BYTES, PathLike, decode, located, read_file
from sampler.kernels.interface import SECTOR_PLANE
from sampler.lattices.families import is_lattice_name, is_named, named_lattice
from sampler.lattices.lattice import MAX_SITES, Lattice
from sampler.lattices.readers.among_chains import holds_parameters
from sampler.lattices.readers.lattice_file import check_keys, lattice_from_table, parse_lattice
from sampler.live.budget import Budget
from sampler.live.cloud import CLOUD_POINTS, FAILURES, FARTHEST_DRAWN, LANDINGS, Cloud, pulled_in
from sampler.live.history import SECTOR_LABEL
from sampler.live.landscape import Landscape, landscapes
from sampler.live.moves import HMC, Move
from sampler.live.pacing import TRACED_PACE
from sampler.live.recording import Mark, record
from sampler.live.sampler import READY, LiveSampler
from sampler.live.scene import Scene, scene_of
from sampler.live.watched import WatchedChain
from sampler.models.formula.tokens import FormulaError
from sampler.models.measurement import Curves, Numbers
from sampler.models.planes import SECTORS, SITES, Axis
from sampler.models.target import Target
from sampler.notes import collected_notes, note
from sampler.nsl.export import as_comments, exportable_system, format_nsl
from sampler.parallel.cores import CORES, available_cores
from sampler.parallel.precompile import compile_default, compile_rest_in_background
from sampler.result import Result, kind_of, plain
from sampler.rounding import counted, duration, significant
from sampler.saving.correlator_table import Measured, format_correlators
from sampler.saving.migrations import FIRST_VERSION, LESSONS, has_figures_and_predictions
from sampler.saving.run_file import format_run_file, parse_run_file
from sampler.saving.saved_draws import saved_bytes
from sampler.settings.resolution import all_observables, resolve
from sampler.settings.settings import Settings
from sampler.settings.target_errors import parse_target_errors
from sampler.settings.varying import as_list, label_of, parse_vary, vary_pairs
from sampler.tuning.extrapolation import extrapolate, extrapolated_names
from sampler.tuning.stopping import measuring
from sampler.tuning.usual_values import doublings_around, usual_slices
from sampler.verdict.comparison import CLEAR_GAP
from sampler.verdict.quantities import ROUNDING
from sampler.version import FORMAT_VERSION, __version__
