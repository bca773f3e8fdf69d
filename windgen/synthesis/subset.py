"""Some of a group's places, as a smaller group that stands in for it."""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.process import Chain, Channels, Group, GroupCoherence, OfFrequency, Shift


class SubCoherence:
    chain: Chain | None = None
    tensor = None

    def __init__(self, whole: GroupCoherence, channels: Indices) -> None:
        self._whole = whole
        self._channels = channels
        self.size = len(channels)
        self.is_real = whole.is_real
        self.always_valid = whole.always_valid
        self.is_smooth = whole.is_smooth
        self.kinks = whole.kinks
        self._places = channels[channels < len(whole.positions)]
        self.positions = whole.positions[self._places]

    @property
    def coordinates(self) -> Array:
        return self._whole.coordinates[self._places]

    def between(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> OfFrequency:
        return self._whole.between(self._channels[rows], self._channels[columns], shift)

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array:
        return self._whole.lags(self._channels[rows], self._channels[columns], shift)


def channels_at(coherence: GroupCoherence, places: Indices) -> Indices:
    count = len(coherence.positions)
    return (places + count * np.arange(coherence.size // count)[:, None]).ravel()


def subgroup(group: Group, places: Indices) -> Group:
    """For ascending `places`."""
    rows, coherence = places, group.coherence
    if coherence:
        rows = channels_at(coherence, places)
        coherence = SubCoherence(coherence, rows)
    return Group(tuple(_some(member, rows) for member in group.members), coherence)


def _some(member: Channels, rows: Indices) -> Channels:
    def spectra(f: Array, some: slice | Indices) -> Array:
        return member.spectra(f, rows[some])

    return Channels(member.indices[rows], spectra, member.delays[rows], member.kinks)
