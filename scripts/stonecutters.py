"""Plots the Stonecutters deck's forces for unit and Sears admittance, with their closed forms.

Usage: stonecutters.py FIELD UNIT_LOADS SEARS_LOADS PLOT
"""

import sys

import h5py
import numpy as np
import yaml
from matplotlib.figure import Figure

import windgen
from measure import print_table
from windgen.verification.estimators import smooth_spectrum


def closed_form(config, name: str, admittance: str, f: np.ndarray) -> np.ndarray:
    deck, target = config.loads.groups["deck"], config.target()
    speed, width = target.layout.speed[0], deck.width[0]
    own = getattr(deck, name)
    turned = {"drag": -deck.lift.value, "lift": deck.drag.value, "moment": 0}[name]
    u, w = (target.spectra[each].table(f, slice(0, 1))[0] for each in "uw")
    scale = config.loads.air_density / 2 * speed * width ** (2 if name == "moment" else 1)
    squared = 1 / (1 + 2 * np.pi**2 * f * width / speed) if admittance == "sears" else 1
    return scale**2 * squared * (4 * own.value**2 * u + (own.slope + turned) ** 2 * w)


def main(field: str, unit: str, sears: str, plot: str) -> None:
    with windgen.open_field(field) as wind:
        config, time = windgen.load_config(yaml.safe_load(wind.attrs["config"])), wind.time
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    grid, rows = figure.subplots(3, 2, width_ratios=[3, 2]), []
    for (history, spectrum), name in zip(grid, ("drag", "lift", "moment"), strict=True):
        units = "kN m/m" if name == "moment" else "kN/m"
        for admittance, path in (("unit", unit), ("sears", sears)):
            with h5py.File(path) as file:
                forces = file["deck"][name][:] / 1e3
            history.plot(time, forces[len(forces) // 2], linewidth=0.6, label=admittance)
            f, density = np.mean([smooth_spectrum(each, time[1]) for each in forces], axis=0)
            spectrum.loglog(f, density, ".", label=admittance)
            exact = closed_form(config, name, admittance, f) / 1e6
            spectrum.loglog(f, exact, "k", lw=1, label="closed form" * (admittance == "sears"))
            lines = np.linspace(0, config.grid.f_up, 200_001)[1:]
            sigma = np.sqrt(closed_form(config, name, admittance, lines).sum() * lines[0]) / 1e3
            found = np.sqrt(np.mean(forces**2))
            rows.append((f"{name}, {units}", admittance, f"{found:.3g}", f"{sigma:.3g}"))
        history.set(xlabel="time, s", ylabel=f"{name} at mid-span, {units}", xlim=(0, 200))
        spectrum.set(xlabel="frequency, Hz", ylabel=f"deck mean, ({units})²/Hz")
        history.legend(loc="upper right", ncols=2)
        spectrum.legend()
    figure.savefig(plot, dpi=100)
    print_table("Stonecutters deck", ("Force", "Admittance", "Sigma", "Closed form"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
