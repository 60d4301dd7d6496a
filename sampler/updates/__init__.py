"""HMC, and the updates that can go before each of its trajectories."""

from sampler.updates.radial import RADIAL
from sampler.updates.site_radial import SITE_RADIAL
from sampler.updates.winding import WINDING

UPDATES = {jump.label: jump for jump in (RADIAL, SITE_RADIAL, WINDING)}
PLAIN_HMC = "none"  # Where an update is named, but HMC goes alone.
