import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import windgen
from turbsim_inputs import VARIANTS, write_input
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
        [plan.variances[c].target[0] ** 0.5 for c in "uvw"], sigmas, rtol=1e-3
    )


def test_angles_coherence_and_the_tower_carry_over(command, tmp_path):
    changes = VARIANTS["user"] | VARIANTS["coherent v"] | {"WrADTWR": "T"}
    config, _ = imported(command, write_input(tmp_path, **changes))
    np.testing.assert_allclose(
        Plan(config).coordinates["flow_angle"][:15:3], [-6, -3.5, 4, 11.5, 14]
    )
    assert (config.site.inclination, config.turbulence.advection) == (3, False)
    assert config.turbulence.v.coherence.plain() == {"model": "iec", "decay": 7, "length": 120}
    assert config.turbulence.u.coherence.decay == 13.5
    assert config.points[1].positions().tolist() == [[0, 0, 30], [0, 0, 15]]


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
        ({"ScaleIEC": 1}, "ScaleIEC"),
        ({"NewThing": 3}, "NewThing: unknown"),
        ({"???": ""}, "not understood"),
        ({"TurbModel": "USRINP", "CohExp": 0.25}, "CohExp"),
        ({"TurbModel": "USRINP", "PC_UW": "default"}, "PC_UW"),
    ],
)
def test_what_is_lost_is_named_in_both_places(command, tmp_path, changes, named):
    _, result = imported(command, write_input(tmp_path, **changes))
    assert named in result.stderr and named in result.stdout.partition("title:")[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"TurbModel": "GP_LLJ"}, 'TurbModel: "GP_LLJ" has no counterpart'),
        ({"WindProfileType": "JET"}, "WindProfileType"),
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
