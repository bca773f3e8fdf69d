"""Forces of the sea on a pile, and seas that linear theory cannot describe."""

import re

import h5py
import numpy as np
import pytest
from scipy import integrate

import windgen
from cases import sea
from oracle import G, exact_wave_number

PILE = {"model": "morison", "diameter": 2, "drag": 1.1, "inertia": 1.9, "gauge": 1, "levels": [-3]}


@pytest.mark.parametrize(("depth", "line"), [(5, 100), (30, 150), (3000, 300)])
def test_the_pile_force_of_a_regular_wave(command, depth, line):
    command("simulate", sea(depth=depth, gauges=[0, 9]) | {"loads": {"groups": {"pile": PILE}}})
    omega, height = 2 * np.pi * line / 1024, 1.3
    angle = omega * np.arange(1024) + 0.4
    with h5py.File("case.h5", "r+") as file:
        file["eta"][1] = height * np.cos(angle)
    assert command("loads", "case.h5", "-o", "pile.h5").exit_code == 0
    k = exact_wave_number(omega, depth)
    kh = min(k * depth, 50)
    inertia = -1025 * 1.9 * np.pi * height * G * np.tanh(kh) * np.sin(angle)
    drag = (
        1025
        * 1.1
        * height**2
        * G
        * (0.5 + kh / np.sinh(2 * kh))
        * np.cos(angle)
        * abs(np.cos(angle))
    )

    def per_length(z, step):
        speed = height * omega * np.cosh(kh + k * z) / np.sinh(kh)
        cos, sin = np.cos(angle[step]), np.sin(angle[step])
        return 1025 * (1.1 * speed**2 * cos * abs(cos) - 1.9 * np.pi * omega * speed * sin)

    with h5py.File("pile.h5") as file:
        np.testing.assert_allclose(file["pile/force"], inertia + drag, atol=1e-5 * inertia.max())
        assert file["pile/force_per_length"][0, 7] == pytest.approx(per_length(-3, 7))
        moment = integrate.quad(lambda z: per_length(z, 7) * (z + depth), -kh / k, 0)[0]
        assert file["pile/moment"][7] == pytest.approx(moment, rel=1e-4)


def storm_sea(height, period, depth, **pile):
    spectrum = {"model": "jonswap", "significant_height": height, "peak_period": period}
    config = sea({"dt": 0.5}, spectrum=spectrum, depth=depth, gauges=[0, 9])
    return config | {"loads": {"groups": {"pile": PILE | pile}}}


@pytest.mark.parametrize(
    ("height", "period", "depth", "messages"),
    [
        (10, 12, 5, ["is 2 times the depth, and the limit is 0.6", "Ursell", "2.3% of the time"]),
        (6.5, 9, 10, ["is 0.65 times the depth", "Ursell"]),
        # g 6^2 / (2 pi) / 15, and 0.1 L tanh(k h) with L = 70.9 m.
        (
            5,
            6,
            1000,
            ["too steep for a peak period of 6 s in 1000 m of water, where the limit is 3.75"],
        ),
        (5.5, 8, 10, ["where the limit is 5.03 m", "Ursell"]),
        # L = 106.1 m.
        (1.5, 15.4, 5, ["Ursell number Hs L^2 / depth^3 is 136, and the limit is 26"]),
        (6, None, 20, []),
        (8.2, 10.5, 21, []),
        (9.5, 13, 30, []),
        (15, 14, 150, []),
        (1, 6, 4, []),
    ],
)
def test_seas_beyond_linear_theory_warn_and_design_seas_do_not(
    command, height, period, depth, messages
):
    config = storm_sea(height, period, depth, stretching="wheeler")
    for words in (("check", config), ("simulate", config), ("loads", "case.h5")):
        result = command(*words)
        found = re.findall("^warning: the .*", result.stderr, re.MULTILINE)
        assert result.exit_code == 0 and len(found) == len(messages)
        assert all(message in line for message, line in zip(messages, found, strict=True))


@pytest.mark.parametrize(
    ("depth", "amplitudes"),
    [(20, {50: 3}), (20, {37: 1.5, 50: 2, 71: 1, 130: 0.4, 290: 0.1}), (400, {40: 4, 150: 0.5})],
    ids=["regular", "irregular", "deep"],
)
def test_wheeler_stretching_against_quadrature_up_to_the_surface(command, depth, amplitudes):
    levels = [-depth, -7, -1, 0, 1.5, 9]
    command("simulate", storm_sea(6, 10, depth, stretching="wheeler", levels=levels))
    lines, a = np.array(list(amplitudes.items())).T
    omega = 2 * np.pi * lines / 512
    k = np.array([exact_wave_number(each, depth) for each in omega])
    angles = np.outer(np.arange(1024) * 0.5, omega) + lines
    eta = np.cos(angles) @ a
    with h5py.File("case.h5", "r+") as file:
        file["eta"][1] = eta
    assert "warning" not in command("loads", "case.h5", "-o", "pile.h5").stderr

    def per_length(z, step):
        above_bed = (z + depth) * depth / (depth + eta[step])
        speeds = a * omega * np.cosh(k * above_bed) / np.sinh(k * depth)
        v, dv = speeds @ np.cos(angles[step]), -(omega * speeds) @ np.sin(angles[step])
        return 1025 * (1.1 * v * abs(v) + 1.9 * np.pi * dv)

    def total(step, power):
        def part(z):
            return per_length(z, step) * (z + depth) ** power

        return integrate.quad(part, -depth, eta[step], epsrel=1e-6, limit=200)[0]

    steps = [eta.argmax(), eta.argmin(), *range(3, 1024, 97)]
    with h5py.File("pile.h5") as file:
        for power, name in enumerate(("force", "moment")):
            expected = np.array([total(step, power) for step in steps])
            found = file["pile"][name][:][steps]
            np.testing.assert_allclose(found, expected, atol=2e-4 * abs(expected).max())
        found = file["pile/force_per_length"][:]
    is_wet = np.array(levels)[:, None] <= eta
    expected = np.array([[per_length(z, step) for step in range(1024)] for z in levels]) * is_wet
    np.testing.assert_allclose(found, expected, atol=2e-4 * abs(expected).max())
    assert is_wet[4].any() and not found[~is_wet].any()


def test_a_pile_on_a_dry_bed_has_no_load_and_says_so(command):
    command("simulate", storm_sea(10, 12, 5, stretching="wheeler", levels=[-5, -2, 3]))
    said = command("loads", "case.h5", "-o", "pile.h5").stderr
    with h5py.File("case.h5") as field, h5py.File("pile.h5") as file:
        is_dry = field["eta"][1] <= -5
        loads = np.vstack([file["pile"][key] for key in ("force", "moment", "force_per_length")])
    assert f"below the sea bed at -5 m, in {is_dry.sum()} of 1,024 steps" in said
    assert np.isfinite(loads).all() and not loads[:, is_dry].any()


def test_loads_says_what_stretching_would_add(command):
    """Drag peaks under the crest, where 3 m on 20 m make the wet pile 1.15 times as long."""
    command("simulate", storm_sea(6, 10, 20, inertia=0))
    with h5py.File("case.h5", "r+") as file:
        file["eta"][1] = 3 * np.cos(2 * np.pi * 50 * np.arange(1024) / 1024)
    said = command("loads", "case.h5", "-o", "pile.h5").stderr
    assert "largest moment by +32% and the largest force by +15%" in said
    command("simulate", storm_sea(1, 8, 30), "--force")
    assert "warning" not in command("loads", "case.h5").stderr


def test_without_stretching_the_config_is_as_it_was(command):
    config = windgen.load_config(storm_sea(3, 9, 30, stretching="none"))
    assert config.loads.groups["pile"].plain() == PILE
    above = command("check", storm_sea(3, 9, 30, levels=[1]))
    assert above.exit_code == 2 and "add stretching: wheeler" in above.stderr
