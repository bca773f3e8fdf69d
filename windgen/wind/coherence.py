"""C_jk(f) of one component; and of u with w, sign sqrt(Co_j Co_k / (Su_j Sw_k)) coherence_jk.

Co is the size of the u-w co-spectrum (Ding et al. 2011).
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import groupby

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.models import coherence as models
from windgen.models.flow import Pairs
from windgen.synthesis.process import Chain, OfFrequency, Shift
from windgen.wind.lags import Lags
from windgen.wind.layout import Layout
from windgen.wind.spectra import PlacedSpectrum


class ComponentCoherence:
    tensor = None
    kinks: Sequence[float] = ()

    def __init__(self, model: models.Coherence, layout: Layout, lags: Lags) -> None:
        self.model = model
        self._layout = layout
        self.time_lags = lags
        self.positions, self.size = layout.positions, len(layout)
        self.is_real = lags.are_delays
        self.is_smooth = model.is_smooth
        form = model.between(layout.from_first())
        exponential = form if isinstance(form, models.Exponential) else None
        self.always_valid = self.is_real and exponential is not None and exponential.is_euclidean
        self.chain = self._chain(exponential) if exponential and self.always_valid else None

    def _chain(self, from_first: models.Exponential) -> Chain | None:
        """Points lie in order on a line if the steps between them add up to their distances."""
        places = np.arange(self.size)
        steps = self.between(places[1:], places[:-1])
        if not isinstance(steps, models.Exponential):
            return None
        positions = from_first.distance
        in_line = np.abs(np.diff(positions) - steps.distance) <= 1e-10 * steps.distance
        apart = steps.distance > 1e-9 * positions[-1]
        return Chain(positions, from_first.rate) if (in_line & apart).all() else None

    @cached_property
    def coordinates(self) -> Array:
        """Each axis is stretched by how fast the coherence falls along it, over a typical gap."""
        layout = self.time_lags.layout
        pairs = layout.from_first()
        axes = np.array([pairs.dx, pairs.dy, pairs.dz])
        extents = np.ptp(axes, axis=1)
        gap = extents.max() / np.sqrt(self.size)
        z = np.full(3, np.median(layout.z))
        speed = layout.flow.speed_at(z)
        dx, dy, dz = np.diag(gap * (extents > 0))
        along_each = self.model.between(Pairs(dx, dy, dz, (z, z), (speed, speed), layout.flow))
        decays = -np.log(np.clip(along_each(0.05 * speed / gap), 1e-20, 1))
        stretch = np.round(decays / decays.max(), 3) if decays.max() > 0 else np.ones(3)
        return axes.T * np.maximum(stretch, 1e-3)

    def between(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> OfFrequency:
        return self.model.between(self._layout.pairs(rows, columns, shift))

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array:
        delays = self.time_lags.delays
        return self.time_lags.between(rows, columns, shift) - (delays[rows] - delays[columns])


class CoupledCoherence:
    """u at every place, then w."""

    always_valid = False
    chain: Chain | None = None
    tensor = None

    def __init__(
        self, parts: dict[str, ComponentCoherence], spectra: dict[str, PlacedSpectrum], sign: int
    ) -> None:
        self._parts = parts
        self._spectra = spectra
        self._sign = sign
        self._places = parts["u"].size
        self.positions, self.size = parts["u"].positions, 2 * self._places
        self.is_real = all(part.is_real for part in parts.values())
        self.is_smooth = all(part.is_smooth for part in parts.values())
        self.kinks: Sequence[float] = sorted({f for name in parts for f in spectra[name].kinks})
        self.delays = np.concatenate([parts[name].time_lags.delays for name in "uw"])

    @property
    def coordinates(self) -> Array:
        return self._parts["u"].coordinates

    def _blocks(self, rows: Indices, columns: Indices) -> dict[str, Array]:
        """Which entries belong to each part; parts with none are left out."""
        w_count = (rows >= self._places).astype(int) + (columns >= self._places)
        masks = {name: w_count == count for count, name in enumerate(("u", "uw", "w"))}
        return {name: mask for name, mask in masks.items() if mask.any()}

    def share(self, f: Array, channels: Indices) -> Array:
        """sqrt(co-spectrum / own spectrum); the product of u's and w's is their coherence."""
        places = channels % self._places
        own = np.where(
            channels < self._places,
            self._spectra["u"].at(f, places),
            self._spectra["w"].at(f, places),
        )
        return np.sqrt(self._spectra["uw"].at(f, places) / np.where(own > 0, own, np.inf))

    def between(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> OfFrequency:
        masks = self._blocks(rows, columns)
        places = rows % self._places, columns % self._places
        forms = []
        for _, names in groupby(masks, lambda name: self._parts[name].model):
            own = list(names)
            mask = None if len(own) == len(masks) else np.any([masks[name] for name in own], axis=0)
            forms.append((self._parts[own[0]].between(*places, shift), mask))
        distinct = [np.unique(each, return_inverse=True) for each in (rows, columns)]

        def shares(f: Array) -> Array:
            if f.ndim:
                return self.share(f, rows) * self.share(f, columns)
            first, second = (self.share(f, own)[where] for own, where in distinct)
            return first.reshape(rows.shape) * second.reshape(columns.shape)

        def moduli(f: Array) -> Array:
            values = reduce(
                np.add, (form(f) if mask is None else form(f) * mask for form, mask in forms)
            )
            if "uw" not in masks:
                return values
            coupled = np.where(masks["uw"], self._sign * shares(f), 1)
            return values * coupled.astype(values.dtype, copy=False)

        return moduli

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array:
        places = rows % self._places, columns % self._places
        whole = sum(
            self._parts[name].time_lags.between(*places, shift) * mask
            for name, mask in self._blocks(rows, columns).items()
        )
        return whole - (self.delays[rows] - self.delays[columns])
