"""Gusts, turns and downbursts, which change the mean wind."""

from windgen.models.events import downburst, iec  # noqa: F401  They register their models.
from windgen.models.events.base import Event, EventSite, SteadyWind

__all__ = ["Event", "EventSite", "SteadyWind"]
