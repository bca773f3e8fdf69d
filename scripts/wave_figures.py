"""Figures 1 and 3 to 6 of Liu et al. (2013). Usage: wave_figures.py FOLDER"""

import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import windgen
from measure import CONFIGS, print_table
from windgen.run.plan import Plan

TIMES = (1e3, 1e10, 5e18)
SPREAD = {"t1": 1e7, "t2": 1e11, "t3": 1e10}
NORMAL = stats.norm(0, 3 / 4)


def config(**phases: float):
    overrides = {"waves.phases": {"model": "evolutionary", **phases}, "waves.gauges": [0]}
    return windgen.load_config(CONFIGS / "waves.yaml", overrides)


def seas(count: int, **phases: float) -> np.ndarray:
    loaded = config(**phases)
    return np.array([windgen.simulate(loaded, realization=k)["eta"][0] for k in range(count)])


def panels(rows: int, columns: int, **options):
    figure = Figure(figsize=(10, 1 + 2.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def spectra() -> Figure:
    figure, (axes,) = panels(1, 1)
    ratio = np.linspace(0.4, 3, 600)
    for width in (0.03, 0.1, 0.5, 1.0):
        loaded = windgen.load_config(CONFIGS / "waves.yaml", {"waves.spectrum.bandwidth": width})
        spectrum = loaded.waves.spectrum
        density = spectrum.density(ratio * spectrum.peak_frequency) / (2 * np.pi)
        axes.plot(ratio, density, label=f"bandwidth {width}")
    axes.set(xlabel="omega / omega_p", ylabel="one-sided density, m² s")
    axes.legend()
    return figure


def histories() -> Figure:
    figure, every_axes = panels(3, 1)
    for axes, t0 in zip(every_axes, TIMES, strict=True):
        axes.plot(np.arange(4096) * 0.5, seas(1, t0=t0)[0], linewidth=0.5)
        axes.set(title=f"T0 = {t0:g} s", xlabel="time, s", ylabel="eta, m")
    return figure


def phases() -> Figure:
    figure, every_axes = panels(1, 3)
    for axes, t0 in zip(every_axes, TIMES, strict=True):
        sea = Plan(config(t0=t0)).sea
        # Lines far below the peak have no energy, so their phases stay at zero.
        angles = sea.phase_rates[sea.line_variances > 1e-12] * t0 % (2 * np.pi)
        axes.hist(angles, 24, range=(0, 2 * np.pi), density=True)
        axes.axhline(1 / (2 * np.pi), color="k")
        axes.set(title=f"T0 = {t0:g} s", xlabel="phase, rad", ylabel="density")
    return figure


def distributions(ensemble: np.ndarray) -> Figure:
    figure, every_axes = panels(2, 2)
    samples = {"one realisation": ensemble[0], "5,000 realisations at 732 s": ensemble[:, 1464]}
    for (density, quantiles), name in zip(every_axes.reshape(2, 2), samples, strict=True):
        expected = NORMAL.ppf((np.arange(len(samples[name])) + 0.5) / len(samples[name]))
        density.hist(samples[name], 40, density=True)
        density.plot(expected, NORMAL.pdf(expected), "k")
        density.set(title=name, xlabel="eta, m", ylabel="density, 1/m")
        quantiles.plot(expected, np.sort(samples[name]), ".", expected, expected, "k")
        quantiles.set(title=name, xlabel="normal quantile, m", ylabel="eta, m")
    return figure


def target_covariance(lags: np.ndarray) -> np.ndarray:
    f = np.linspace(0, 4, 40_000)
    density = config(t0=0).waves.spectrum.density(f)
    return np.trapezoid(density * np.cos(2 * np.pi * np.outer(lags, f)), f)


def covariances() -> Figure:
    """Across 100 seas at one time. A record's own average over time is blind to its phases."""
    figure, every_axes = panels(3, 1, sharex=True)
    lags = np.arange(100) * 0.5
    for axes, (low, high) in zip(every_axes, ((1, 1e2), (1e4, 1e6), (1e18, 1e20)), strict=True):
        eta = seas(100, t1=low, t2=high, t3=high)[:, 1464:1564]
        axes.plot(lags, eta[:, 0] @ eta / len(eta), label="100 realisations, from 732 s")
        axes.plot(lags, target_covariance(lags), "k", linewidth=1, label="target")
        axes.set(title=f"T0 from {low:g} to {high:g} s", ylabel="covariance, m²")
    axes.set_xlabel("lag, s")
    axes.legend()
    return figure


if __name__ == "__main__":
    warnings.simplefilter("ignore", windgen.WindgenWarning)
    folder, ensemble = Path(sys.argv[1]), seas(5000, **SPREAD)
    folder.mkdir(parents=True, exist_ok=True)
    figures = {
        1: spectra(),
        3: histories(),
        4: phases(),
        5: distributions(ensemble),
        6: covariances(),
    }
    for number, figure in figures.items():
        figure.savefig(folder / f"figure-{number}.png", dpi=100)
    later = ensemble[:, 1464:1564].astype(float)
    misfit = np.abs(later[:, 0] @ later / 5000 - target_covariance(np.arange(100) * 0.5)).max()
    rows = [
        ("Variance, m²", f"{later[:, 0].var():.4f}", "0.5625 ± 0.011"),
        (
            "Kolmogorov-Smirnov p",
            f"{stats.kstest(later[:, 0], NORMAL.cdf).pvalue:.2f}",
            "above 0.01",
        ),
        ("Largest error in the covariance up to 50 s, m²", f"{misfit:.4f}", "about 0.02"),
    ]
    print_table("5,000 evolutionary seas at 732 s", ("Quantity", "Found", "Expected"), rows)
