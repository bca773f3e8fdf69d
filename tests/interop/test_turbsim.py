import re

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openfast_io.turbsim_file import TurbSimFile

import windgen
from turbsim_inputs import VARIANTS, write_input, write_series
from windgen.run.plan import Plan

# From TurbSim's output for each variant: its steps, the mean speed in the lowest and the highest
# row, and the sigmas in the lowest row when coherence is off.
TURBSIM = {
    "power law": (2400, [14.949, 18.622], [2.526, 2.033, 1.224]),
    "iec profile and tower": (2400, [14.269, 16.845], [2.351, 1.898, 1.147]),
    "log": (210, [14.863, 17.725], [2.281, 1.839, 1.109]),
    "von karman": (2340, [14.949, 18.622], [2.645, 2.634, 2.634]),
    "small turbine": (2400, [16.685, 23.198], [3.351, 2.633, 1.52]),
    "offshore etm": (2400, [13.995, 16.322], [3.689, 2.98, 1.803]),
    "storm": (2400, [27.33, 30.841], [3.3, 2.64, 1.65]),
    "api": (2400, [13.264, 14.528], [1.045, 1.755, 1.066]),
    "user": (2400, [10.0, 14.0], [2.555, 2.898, 1.371]),
    "coherent v": (2400, [14.949, 18.622], [2.526, 2.033, 1.224]),
    "von karman of edition 3": (2400, [14.949, 18.622], [2.569, 2.574, 2.574]),
    "storm without shear": (2400, [50.0, 50.0], [5.29, 4.138, 2.367]),
    "stable": (2400, [13.667, 15.334], [1.55, 1.149, 0.847]),
    "unstable": (2400, [14.116, 16.232], [1.743, 1.586, 1.062]),
    "windy and unstable": (2400, [14.041, 16.43], [0.856, 0.73, 0.492]),
    "user von karman": (2400, [10.0, 14.0], [1.945, 3.885, 1.943]),
    "tidal": (2400, [2.077, 2.412], [0.193, 0.142, 0.09]),
    "river": (2400, [2.05, 2.399], [0.108, 0.114, 0.053]),
    "steady and stable": (2400, [13.22, 14.439], [0.0, 0.0, 0.0]),
    "few lines": (20, [14.949, 18.622], [0.989, 1.089, 0.915]),
}


def imported(command, path):
    result = command("import", "turbsim", path)
    assert result.exit_code == 0, result.output
    return windgen.load_config(yaml.safe_load(result.stdout)), result


@pytest.mark.parametrize("name", VARIANTS)
def test_the_config_has_turbsims_steps_profile_and_sigmas(command, tmp_path, name):
    config, _ = imported(command, write_input(tmp_path, **VARIANTS[name]))
    plan, (steps, speeds, sigmas) = Plan(config), TURBSIM[name]
    assert plan.grid.steps == steps
    np.testing.assert_allclose(plan.coordinates["z"][[0, 14]], [30, 90])
    np.testing.assert_allclose(plan.coordinates["mean_speed"][[0, 14]], speeds, atol=1e-3)
    np.testing.assert_allclose(
        [plan.variances[c].target[0] ** 0.5 for c in "uvw"], sigmas, rtol=5e-4, atol=6e-4
    )


def test_angles_coherence_and_the_tower_carry_over(command, tmp_path):
    changes = VARIANTS["user"] | VARIANTS["coherent v"] | {"WrADTWR": "T"}
    config, _ = imported(command, write_input(tmp_path, **changes))
    np.testing.assert_allclose(
        Plan(config).coordinates["flow_angle"][:15:3], [-6, -3.5, 4, 11.5, 14]
    )
    assert (config.site.inclination, config.turbulence.advection) == (3, False)
    assert config.turbulence.v.coherence.plain() == {
        "model": "general",
        "decay": 7,
        "offset": 1e-3,
        "exponent": 0,
    }
    assert config.turbulence.u.coherence.decay == 13.5
    assert config.points[1].positions().tolist() == [[0, 0, 30], [0, 0, 15]]


# From TurbSim's .sum: the stress of u and w, and the decay and offset of each coherence.
DEFAULTS = {
    "stable": (-0.368, [(14.953, 0), (11.215, 0), (11.215, 0)]),
    "user von karman": (-0.474, [(12.297, 0.152e-3), (8.649, 0.415e-3), (5.803, 0.19e-2)]),
    "tidal": (-0.007, [(2.336, 0), (1.752, 0), (1.752, 0)]),
}


@pytest.mark.parametrize("name", DEFAULTS)
def test_the_default_stress_and_coherence_are_turbsims(command, tmp_path, name):
    changes = {"PC_UW": "default", "SCMod2": "GENERAL", "SCMod3": "GENERAL"}
    turbulence = imported(command, write_input(tmp_path, **VARIANTS[name], **changes))[0].turbulence
    assert turbulence.stresses.plain() == {"uw": pytest.approx(DEFAULTS[name][0], abs=5e-4)}
    found = [
        (each.coherence.decay, each.coherence.offset) for each in turbulence.components.values()
    ]
    np.testing.assert_allclose(found, DEFAULTS[name][1], rtol=3e-3)


def test_each_second_seed_gives_another_wind(tmp_path):
    seeds = ["RanLux", "RNSNLW", 0, 111, -111]
    paths = (write_input(tmp_path, RandSeed2=each, AnalysisTime=60) for each in seeds)
    assert len({windgen.simulate(path)["v"][0, 0] for path in paths}) == len(seeds)


def test_a_tall_grid_is_lifted_and_keeps_its_hub(command, tmp_path):
    config, _ = imported(command, write_input(tmp_path, HubHt=110, GridHeight=218, GridWidth=156))
    z = config.all_points.positions[:, 2]
    np.testing.assert_allclose([z.min(), z.max(), z[-1]], [1e-4, 218.0001, 110])


def edited(path, edit):
    path.write_text("\n".join(edit(path.read_text().splitlines())) + "\n")
    return path


def with_label(old, new):
    return lambda lines: [line.replace(f" {old} ", f" {new} ") for line in lines]


@pytest.mark.parametrize(
    ("edit", "warning"),
    [
        (with_label("WindProfileType", "ProfileType"), ""),
        (lambda lines: [line.partition("   ")[0] for line in lines], ""),
        (lambda lines: [*lines, "====", "NOTE: Do not add or remove any lines in this file!"], ""),
        (lambda lines: [line.replace("70   HubHt", "\n70,HubHt") for line in lines], ""),
        (lambda lines: [*lines[:2], "Runtime Echo options", *lines[3:]], ""),
        (lambda lines: [each.replace("70   HubHt", "70 ! 2019 HubHt") for each in lines], ""),
        (lambda lines: [*lines[:15], "False WrVTK", *lines[15:]], "WrVTK: unknown"),
        (with_label("GridWidth", "GridHeight"), "as in TurbSim it sets GridWidth"),
        (lambda lines: [line for line in lines if "Latitude" not in line], "read by its labels"),
        (lambda lines: with_label("URef", "Speed")(lines[:-13]), "URef: taken from line"),
    ],
)
def test_lines_count_by_their_place(command, tmp_path, edit, warning):
    path = write_input(tmp_path, WindProfileType="LOG")
    plain, _ = imported(command, path)
    config, result = imported(command, edited(path, edit))
    assert config.digest() == plain.digest()
    assert warning in result.stderr and bool(warning) == bool(result.stderr)


def test_a_side_file_may_have_blank_lines_but_no_empty_cell(command, tmp_path):
    path = write_input(tmp_path, WindProfileType="USR")
    plain, table = imported(command, path)[0], tmp_path / "profiles.txt"
    edited(table, lambda lines: [*lines[:4], "", *lines[4:12], "", *lines[12:]])
    assert imported(command, path)[0].digest() == plain.digest()
    edited(table, lambda lines: [*lines[:-1], "60,,0,1.5,90"])
    assert "profiles.txt:16: expected" in command("import", "turbsim", path).stderr


def test_turbsim_1_has_its_profiles_in_the_input(command, tmp_path):
    path = write_input(tmp_path, TurbModel="USRVKM")
    expected, _ = imported(command, path)
    table = (tmp_path / "profiles.txt").read_text().replace("rows", "NumUSRz").splitlines()[3:]
    table[1:4] = [f"{each[0]} StdScale{n}" for n, each in enumerate(table[1:4], 1)]

    def as_of_turbsim_1(lines):
        first = next(n for n, line in enumerate(lines) if "SCMod1" in line)
        kept = lines[: first - 2] + lines[first + 3 :]
        kept = [each for each in kept if not re.search("Echo|UserFile|ProfileFile|WrHAWCFF", each)]
        return [each.replace("0   ScaleIEC", "T Clockwise\n0 ScaleIEC") for each in kept] + table

    config, result = imported(command, edited(path, as_of_turbsim_1))
    assert config.digest() == expected.digest() and "labels" not in result.stderr


def test_skewed_records_come_back_as_they_were_and_shape_the_heights_between(command, tmp_path):
    gusts = np.random.default_rng(0).normal(size=(2, 3, 2400)) * [[[1.5]], [[0.5]]]
    speeds = gusts + np.array([[8, -4, 0.5], [12, 3, -1]])[:, :, None]
    write_series(tmp_path, [30, 90], speeds)
    independent = dict.fromkeys(["SCMod1", "SCMod2", "SCMod3"], "NONE")
    path = write_input(tmp_path, TurbModel="TIMESR", UserFile="series.txt", **independent)
    assert command("simulate", path).exit_code == 0
    field = TurbSimFile(str(path.with_suffix(".bts")))["u"]
    np.testing.assert_allclose(field[:, :, 1, [0, 4]].transpose(2, 0, 1), speeds, atol=1e-3)
    # Linear in height, as in TurbSim. One line of the 1,200 has a random amplitude.
    variances = np.linspace(*speeds.var(axis=2).sum(axis=1), 5)
    np.testing.assert_allclose(field[:, :, 0].var(axis=1).sum(axis=0), variances, rtol=2e-3)


def test_the_old_layout_has_the_old_default_profile(command, tmp_path):
    path = write_input(tmp_path, Clockwise=True)
    old = [
        row for row in path.read_text().splitlines() if "WrHAWCFF" not in row and "SCMod" not in row
    ]
    path.write_text("\r\n".join(old).replace("InCDec", "IncDec"))
    assert imported(command, path)[0].site.speed == pytest.approx(
        12 * np.log(70 / 0.03) / np.log(10 / 0.03)
    )


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"WrACT": True}, "WrACT"),
        ({"Echo": True}, "Echo"),
        ({"NewThing": 3}, "NewThing: unknown"),
        ({"InCDec1": "12.0 0.02"}, "drop the second"),
        ({"HubHt": "70 84"}, "first counts"),
        ({"RandSeed1": "default"}, "new seed"),
        ({"TurbModel": "SMOOTH"}, "TurbSim blends"),
        ({"TurbModel": "API", "HFlowAng": 20}, "API coherence"),
        ({"TurbModel": "API", "RefHt": 20}, "the API models take"),
        ({"IEC_WindType": "1EWM50", "WindProfileType": "USR"}, "50 m/s"),
        ({"IEC_WindType": "1ETM", "WindProfileType": "LOG"}, "TurbSim refuses LOG"),
        ({"WindProfileType": "LOG", "GridHeight": 130}, "gives no wind"),
        ({"WindProfileType": "IEC", "HubHt": 20, "GridHeight": 13.4}, "z = 26.7 m"),
    ],
)
def test_what_is_lost_is_named_in_both_places(command, tmp_path, changes, named):
    _, result = imported(command, write_input(tmp_path, **changes))
    heading = " ".join(result.stdout.partition("title:")[0].replace("#", "").split())
    assert named in result.stderr and named in heading


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"TurbModel": "GP_LLJ"}, "as a `height_table`"),
        ({"WindProfileType": "JET"}, "profile as a `table`"),
        ({"TurbModel": "SMOOTH", "WrACT": True}, "WrACT: windgen makes no coherent structures"),
        ({"TurbModel": "USRVKM", "WindProfileType": "PL"}, "must be USR"),
        ({"IECturbc": "A+"}, "reads A+ as A"),
        ({"NumGrid_Y": 3.5}, "whole number"),
        ({"RandSeed2": "other"}, "RandSeed2"),
        ({"URef": "12,5"}, "URef: expected one value"),
        ({"URef": "default"}, "URef: needs a value"),
        ({"GridHeight": 150}, "reaches below the ground"),
        ({"IECturbc": "D"}, "IECturbc: does not suit"),
        ({"WindProfileType": "USR", "ProfileFile": "none.txt"}, "cannot read"),
    ],
)
def test_what_cannot_be_imported_is_refused(command, tmp_path, changes, message):
    result = command("import", "turbsim", write_input(tmp_path, **changes))
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


WORDS = [
    "0",
    "-1",
    "1e30",
    "1e-30",
    "nan",
    "3",
    "default",
    '""',
    "T",
    "x y",
    '"1 2 3"',
    "1ETM",
    "API",
]


@pytest.mark.slow
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(list(VARIANTS)), st.integers(2, 62), st.sampled_from(WORDS))
def test_any_changed_value_gives_a_config_or_a_clear_error(command, tmp_path, name, row, word):
    lines = (path := write_input(tmp_path, **VARIANTS[name])).read_text().splitlines()
    lines[row] = f"{word}   {lines[row].partition('   ')[2]}"
    path.write_text("\n".join(lines))
    result = command("import", "turbsim", path)
    assert (result.exit_code, bool(result.stdout)) in ((0, True), (2, False))
