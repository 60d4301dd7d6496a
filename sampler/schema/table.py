"""Every setting's type, range and help. The page, URL, flags and run file all read this table."""

from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Choice, Field, Number, Role, Switch, count

# The built-in updates, for the help and for messages. Each model says which of them it takes.
UPDATE_NAMES = ("radial", "site-radial", "winding", "tempered", "sinh-radial")
PLAIN_HMC = "none"  # Where an update is named, but HMC goes alone.
LEAPFROG, HARMONIC, HALVING, METROPOLIS = "leapfrog", "harmonic", "halving", "metropolis"
AUTO, EXACT, CHEAP = "auto", "exact", "cheap"
ALL_SCALES, WOLFF, ZERO_CROSSING = "all-scales", "wolff", "zero-crossing"
POINTS_LIMIT = 100  # Values of σ_R in one scan.

DIM = count("dim", "d", "Number of components of the toy model.", 1, 10**4, Role.MODEL)
N_T = count("n_t", "N_t", "Number of time slices (Hubbard, rotor).", 1, 4096, Role.MODEL)
LENGTH = count("length", "L", "Side of the square lattice of U(1).", 2, 128, Role.MODEL)
SIGMA_R = Number(
    "sigma_r",
    "σ_R",
    "Width of the radial update, which scales the field by e^γ with γ ~ N(0, σ_R²). 0 is off.",
    1e-6,
    50,
    zero_is_off=True,
    role=Role.UPDATE,
)
HEAT = Number(
    "heat",
    "Heat",
    "The largest factor by which a tempered trajectory raises the kinetic energy.",
    1,
    1e12,
    role=Role.UPDATE,
)
N_MD = count(
    "n_md",
    "N_MD",
    "Leapfrog steps in one trajectory. More steps follow it more exactly. Metropolis makes none.",
    1,
    10**4,
)
TRAJECTORY_LENGTH = Number(
    "trajectory_length",
    "T",
    "Length of one trajectory, or the step of Metropolis; halving varies it by ±50%. "
    "Unless set: (π/2)√(Uβ/N_t) for Hubbard, and else 1.",
    1e-6,
    1e4,
)
STEPS = count("steps", "Iterations", "Iterations of each chain, after warm-up.", 1, 10**9)

_FIELDS = [
    Choice("model", "Model", "The distribution to sample.", MODELS),
    Field(
        "action",
        "Action S",
        "A formula in x and y, or x0 to x15, and the radius r.",
        role=Role.MODEL,
    ),
    DIM,
    N_T,
    Number(
        "beta",
        "β",
        "Toy: stiffness of the well βx². Hubbard: inverse temperature. Rotor and U(1): stiffness. "
        "A formula is multiplied by it.",
        1e-3,
        1e3,
        role=Role.MODEL,
    ),
    Number("u", "U", "Repulsion of two electrons on one site.", 1e-3, 1e3, role=Role.MODEL),
    Number(
        "kappa",
        "κ",
        "Hopping strength. It scales every bond of the lattice.",
        0,
        1e3,
        role=Role.MODEL,
    ),
    LENGTH,
    N_MD,
    TRAJECTORY_LENGTH,
    Choice(
        "integrator",
        "Integrator",
        "Leapfrog has fixed steps. Halving repeats an unstable trajectory with finer ones. "
        "Harmonic follows the Gaussian part exactly, and pays at weak coupling. "
        "Metropolis has no force, and takes one random step of size T.",
        (LEAPFROG, HARMONIC, HALVING, METROPOLIS),
    ),
    Choice(
        "force",
        "Force",
        "A large Hubbard lattice is faster with a cheap force, which leaves the means exact. "
        "Auto takes it wherever it pays.",
        (AUTO, EXACT, CHEAP),
    ),
    Field(
        "update",
        "Update",
        f"The update that goes before each trajectory: {', '.join(UPDATE_NAMES)} or {PLAIN_HMC}.",
    ),
    SIGMA_R,
    HEAT,
    count("n_radial", "Updates", "Radial (or other) updates in each iteration.", 0, 100),
    count("n_hmc", "Trajectories", "HMC trajectories in each iteration.", 1, 100),
    STEPS,
    count("warmup", "Warm-up", "Iterations discarded before measuring.", 0, 10**8),
    count("thin", "Thin", "Save or plot one draw in this many. Statistics use all.", 1, 10**6),
    count("chains", "Chains", "Number of independent chains.", 1, 256),
    count("seed", "Seed", "Fixes every random number.", 0, 2**53 - 1),
    Choice(
        "start",
        "Start",
        "Where chains begin: drawn from the Gaussian part of the action, or at Φ = 0.",
        ("dispersed", "central"),
    ),
    Field("observable", "Observable", "The quantity whose τ_int is followed, scanned or ranked."),
    Switch(
        "correlators",
        "Correlators",
        "Measure C(τ) for every energy level of a Hubbard model.",
        role=Role.MEASUREMENT,
    ),
    Switch(
        "physics",
        "Physics",
        "Measure the double occupancy, the energies and the spin order of a Hubbard model.",
        role=Role.MEASUREMENT,
    ),
    Number(
        "energy", "Energy", "The correlator observable uses the level nearest to this.", -1e12, 1e12
    ),
    Choice(
        "window",
        "Window",
        "Where the sum for τ_int stops. Only all-scales sees a slow mode under a fast one.",
        (ALL_SCALES, WOLFF, ZERO_CROSSING),
    ),
    Number(
        "wolff_s",
        "Wolff's S",
        "Larger values widen Wolff's window. Given alone, it selects that window.",
        0.5,
        20,
    ),
]
FIELDS: dict[str, Field] = {field.name: field for field in _FIELDS}


def method_of(integrator: str | None) -> str:
    """What a chain with this integrator is called."""
    return "Metropolis" if integrator == METROPOLIS else "HMC"


def setting_names() -> tuple[str, ...]:
    return ("lattice", *FIELDS)


def names_with(role: Role) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if field.role is role)


def names_of_the_model() -> tuple[str, ...]:
    """The settings that say which distribution is sampled."""
    return ("model", "lattice", *names_with(Role.MODEL))


# Options of single commands.
HMC_ACCEPTANCE = Number(
    "hmc_acceptance", "HMC acceptance", "Share of trajectories to accept.", 0.01, 0.999
)
RADIAL_ACCEPTANCE = Number(
    "radial_acceptance", "Radial acceptance", "Share of radial updates to accept.", 0.01, 0.99
)
POINTS = Number("points", "Points", "How many values of σ_R to try.", 1, POINTS_LIMIT, whole=True)
BUDGET = Number(
    "budget", "Budget", "The seconds of one core that a cell of a map may take.", 0.01, 10**6
)
STARTS = count("starts", "Starts", "Also write so many warmed-up starts for NSL.", 1, 256)
PREDICT = Number("predict", "Estimate at", "The larger size to extrapolate to.", 2, 10**9, True)
CHECK_SETTINGS = ("correlators", "physics", "energy", "window", "wolff_s", "seed")
CHECK_WARMUP = count(
    "warmup",
    "Warm-up",
    "Draws to leave out of each chain; 0 keeps all. Unless set, it is found.",
    0,
    10**8,
)
