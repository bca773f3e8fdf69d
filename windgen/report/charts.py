"""The eight charts of one component at two points, each against its target."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windgen._util.arrays import Array
from windgen._util.ranges import log_groups
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import correlation

_SAMPLE: dict[str, Any] = {"color": "C0", "linewidth": 1.1, "label": "sample"}
_TARGET: dict[str, Any] = {"color": "black", "linewidth": 1.1, "label": "target"}
_MODEL: dict[str, Any] = _TARGET | {"color": "C1", "linestyle": "--", "label": "fitted filter"}
_MOST_STEPS_SHOWN = 4096
_LONGEST_LAG = 100.0
_MOST_LAGS_SHOWN = 200


class PairCharts:
    def __init__(self, ensemble: Ensemble, component: str, points: tuple[int, int]) -> None:
        self._ensemble = ensemble
        self._name = component
        self._units = ensemble.units
        self._points = points
        self._shows_filter = ensemble.grid.is_continuous and not ensemble.equivalents
        self._channels = [ensemble.channel(component, point) for point in points]
        self._records = [
            np.asarray(ensemble.fields[0][component][point], float) for point in points
        ]
        self._transforms = [ensemble.periodogram.transform(record) for record in self._records]

    def figure(self) -> Figure:
        figure = Figure(figsize=(11, 11), layout="constrained")
        axes = figure.subplots(4, 2).ravel()
        self._history(axes[0], 0)
        self._history(axes[1], 1)
        axes[1].sharey(axes[0])
        self._correlation(axes[2], 0, "Autocorrelation")
        self._spectrum(axes[3], 0, "Spectrum")
        self._correlation(axes[4], 1, "Cross-correlation")
        self._spectrum(axes[5], 1, "Cross-spectrum (real part)")
        self._coherence(axes[6])
        self._density(axes[7])
        for letter, each in zip("abcdefgh", axes, strict=True):
            each.set_title(f"({letter}) {each.get_title()}", fontsize=10)
            each.grid(alpha=0.3)
            location, columns = ("upper right", 2) if letter in "ab" else ("best", 1)
            each.legend(fontsize=8, loc=location, ncols=columns)
        return figure

    def _where(self, other: int) -> str:
        noun, (first, second) = self._ensemble.noun, self._points
        return f"{noun}s {first} and {second}" if other else f"{noun} {first}"

    def _sigma(self, which: int) -> float:
        channel = self._channels[which]
        return float(np.sqrt(self._ensemble.spectra.correlation(channel, channel, np.zeros(1))[0]))

    def _history(self, axes: Axes, which: int) -> None:
        shown = self._records[which][:_MOST_STEPS_SHOWN]
        time, sigma = np.arange(len(shown)) * self._ensemble.grid.dt, self._sigma(which)
        axes.plot(time, shown, "C0", linewidth=0.5, label="sample")
        axes.axhspan(-sigma, sigma, color="0.85", label="target ± sigma")
        start = ", first part" if len(shown) < len(self._records[which]) else ""
        axes.set(
            title=f"History, {self._ensemble.noun} {self._points[which]}{start}",
            xlabel="time, s",
            ylabel=f"{self._name}, {self._units}",
        )
        axes.margins(x=0, y=0.15)

    def _correlation(self, axes: Axes, other: int, title: str) -> None:
        """A peak at a positive lag means that gusts reach the second point later."""
        ensemble, grid = self._ensemble, self._ensemble.grid
        reach = max(1, min(round(_LONGEST_LAG / grid.dt), grid.steps // 8))
        steps = np.arange(-reach if other else 0, reach + 1)
        # Every step near zero, where the peak is sharp, and fewer further out.
        shown = steps[(np.abs(steps) < 40) | (steps % (1 + reach // _MOST_LAGS_SHOWN) == 0)]
        lags, later, first = shown * grid.dt, self._channels[other], self._channels[0]
        sample = correlation(
            self._records[other], self._records[0], reach, grid.holds_whole_periods
        )
        axes.plot(lags, sample[shown + reach], **_SAMPLE)
        axes.plot(lags, ensemble.spectra.correlation(later, first, lags), **_TARGET)
        if self._shows_filter:
            model = ensemble.expectation.covariances(later, first, reach + 1)[0]
            axes.plot(lags, model[shown + reach], **_MODEL)
        axes.set(
            title=f"{title}, {self._where(other)}", xlabel="lag, s", ylabel=f"({self._units})²"
        )

    def _curves(
        self, axes: Axes, value: Callable[[Callable[[int, int], Array]], Array], smallest: int
    ) -> Array:
        """Plots `value` of each source of spectra, averaged over the same runs of bins."""
        ensemble, periodogram = self._ensemble, self._ensemble.periodogram
        inside = (periodogram.f >= ensemble.grid.f_low) & (periodogram.f <= ensemble.grid.f_up)
        growth = 1.2
        if ensemble.is_sea:  # Its spectrum is narrow, and its phase turns quickly.
            own = ensemble.spectra.at(self._channels[0], self._channels[0], periodogram.f).real
            inside, growth, smallest = inside & (own > 1e-4 * own.max(initial=0)), 1.01, 3
        groups = log_groups(int(inside.sum()), growth, smallest) if inside.any() else []

        def averaged(values: Array) -> Array:
            return np.array([values[inside][group].real.mean() for group in groups])

        def sample(a: int, b: int) -> Array:
            return averaged(periodogram.cross(self._transforms[a], self._transforms[b]))

        def target(a: int, b: int) -> Array:
            pair = self._channels[a], self._channels[b]
            return averaged(ensemble.spectra.at(*pair, periodogram.f))

        def model(a: int, b: int) -> Array:
            pair = self._channels[a], self._channels[b]
            covariances = ensemble.expectation.covariances(*pair, periodogram.length)[0]
            return averaged(periodogram.expected(covariances))

        f = averaged(periodogram.f)
        with np.errstate(all="ignore"):
            axes.set_xscale("linear" if ensemble.is_sea else "log")
            axes.plot(f, value(sample), marker=".", markersize=4, **_SAMPLE)
            axes.plot(f, value(target), **_TARGET)
            if self._shows_filter:
                axes.plot(f, value(model), **_MODEL)
            axes.set_xlabel("frequency, Hz")
            return value(target)

    def _spectrum(self, axes: Axes, other: int, title: str) -> None:
        target = self._curves(axes, lambda spectra: spectra(0, other), 3)
        if not other and (target > 0).any():
            axes.set_yscale("log")
        axes.set(title=f"{title}, {self._where(other)}", ylabel=f"({self._units})²/Hz")

    def _coherence(self, axes: Axes) -> None:
        self._curves(axes, lambda s: s(0, 1) / np.sqrt(s(0, 0) * s(1, 1)), 10)
        axes.set(
            title=f"Co-coherence, {self._where(1)}", ylim=(min(axes.get_ylim()[0], -0.2), 1.05)
        )

    def _density(self, axes: Axes) -> None:
        sigma = self._sigma(0) or 1.0
        speeds = np.linspace(-4.5, 4.5, 200) * sigma
        axes.hist(self._records[0], 40, density=True, color="C0", alpha=0.6, label="sample")
        axes.plot(
            speeds, np.exp(-((speeds / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi)), **_TARGET
        )
        axes.set(
            title=f"Probability density, {self._where(0)}",
            xlabel=f"{self._name}, {self._units}",
            ylabel=f"1 / ({self._units})",
        )
