import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import oracle
import windgen
from cases import CONFIGS
from windgen.config import parse_config
from windgen.run.plan import Plan
from windgen.run.warnings import before_run


def turbine(standard, **sections):
    return {
        "site": {"speed": 17, "height": 90},
        "standard": {"model": "iec61400", **standard},
        "points": [{"xyz": [[0, 0, 90], [0, 6, 98]]}],
        "simulation": {"dt": 0.5, "duration": 64, "seed": 1},
        **sections,
    }


def test_the_rotor_grid_has_the_reference_variances():
    variances = Plan(windgen.load_config(CONFIGS / "iec-31x31.yaml")).variances
    np.testing.assert_allclose(
        [variances[c].target[0] for c in "uvw"], [8.0006, 5.2951, 2.0426], rtol=3e-5
    )


@pytest.mark.parametrize("coherent_vw", [False, True])
def test_coherence(coherent_vw):
    simulation = {"dt": 0.5, "f_up": 0.8, "N": 8, "scheme": "ding", "duration": "period"}
    field = windgen.simulate(
        turbine({"category": "A", "coherent_vw": coherent_vw}, simulation=simulation)
    )
    histories = np.vstack(list(field.components.values()))
    coherence = oracle.coherence_of(oracle.realised_cross_spectra(histories, 8, 0.1))
    expected = np.exp(-12 * 10 * np.hypot((np.arange(8) + 0.5) * 0.1 / 17, 0.12 / 340.2))
    np.testing.assert_allclose(coherence[:, 0, 1], expected, atol=1e-5)
    np.testing.assert_allclose(coherence[:, 4, 5], expected * coherent_vw, atol=1e-5)


def test_what_the_user_gave_is_kept_also_in_the_stored_config():
    site = {"speed": 17, "height": 90, "profile": "uniform"}
    turbulence = {"u": {"coherence": "none"}, "v": None}
    config = windgen.load_config(turbine({"category": "A"}, site=site, turbulence=turbulence))
    for each in (config, parse_config(config.to_yaml(), "stored")):
        assert each.site.profile.name == "uniform"
        assert list(each.turbulence.components) == ["u", "w"]
        assert (each.turbulence.u.spectrum.name, each.turbulence.u.coherence.name) == (
            "iec_kaimal",
            "none",
        )


def test_overriding_a_loaded_config_reaches_the_standard():
    config = windgen.load_config(
        windgen.load_config(turbine({"category": "A"})), {"site.speed": 10}
    )
    assert config.turbulence.u.spectrum.sigma == pytest.approx(0.16 * 13.1)


@pytest.mark.parametrize(
    ("standard", "expected"),
    [
        ({}, "standard.category: missing"),
        ({"category": "A", "intensity": 0.1}, "standard.intensity: and category both set sigma"),
        ({"intensity": 12}, "standard.intensity: must be at most 1"),
        ({"category": "A+", "edition": 3}, "standard.category: edition 3 has only A, B, C"),
        ({"category": "A", "edition": 3, "spectrum": "von_karman"}, "only in edition 2"),
        ({"category": "A", "condition": "ETM"}, "standard.turbine_class: missing"),
    ],
)
def test_a_faulty_standard_gives_one_error(standard, expected):
    with pytest.raises(windgen.InputError) as caught:
        windgen.load_config(turbine(standard))
    (message,) = str(caught.value).splitlines()
    assert expected in message


def box(angle=0, tilt=0):
    """Three planes of 2 x 2 points, 17 m apart along the wind and rounded to millimetres."""
    axes = Rotation.from_euler("ZY", [angle, -tilt], degrees=True).as_matrix().T
    offsets = [[17 * i, 2 * j, 2 * k] for i in range(3) for k in range(2) for j in range(2)]
    return [{"xyz": ([0, 0, 90] + offsets @ axes).round(3).tolist()}]


def downwind(points, site=None, **simulation):
    site = {"speed": 17, "height": 90, "profile": "uniform", **(site or {})}
    simulation = {"dt": 0.5, "duration": 128, "seed": 1, **simulation}
    return turbine({"category": "A"}, site=site, points=points, simulation=simulation)


@pytest.mark.slow
@pytest.mark.parametrize(
    "config",
    [
        downwind(box()),
        downwind(box(angle=31), {"flow_angle": 31}),
        downwind(box(31, 8), {"flow_angle": 31, "inclination": 8}, method="sfft"),
        downwind(box(), scheme="ding"),
        downwind(box(), method="sparse"),
        downwind([{"xyz": box()[0]["xyz"][::4]}], method="ar"),
    ],
    ids=["box", "yaw", "inclination", "ding", "sparse", "ar"],
)
def test_v_and_w_are_carried_downwind_as_u_is(config):
    field = windgen.simulate(config)
    for values in field.components.values():
        first, _, last = np.split(values[:], 3)
        # sparse adds a little independent noise; independent histories would differ by 1.4 sigma.
        assert (last[:, 4:] - first[:, :-4]).std() < 0.05 * first.std()
    assert windgen.verify(field).passed


def test_streamlines_are_independent_of_one_another_in_a_veering_wind():
    xyz = [[0, 0, 90], [17, 0, 90], [0, 0, 120], [14.722, 8.5, 120]]
    config = downwind([{"xyz": xyz}], {"veer": 1}, scheme="ding", f_up=0.8, N=8, duration="period")
    histories = np.vstack(list(windgen.simulate(config).components.values()))
    coherence = oracle.coherence_of(oracle.realised_cross_spectra(histories, 8, 0.1))
    expected = np.broadcast_to(np.kron(np.eye(4), np.ones((2, 2))), (8, 8, 8))
    np.testing.assert_allclose(np.abs(coherence[:, 4:, 4:]), expected, atol=1e-4)


def test_a_record_upwind_arrives_in_v():
    v = np.sin(2 * np.pi * np.arange(256) / 32)
    record = {"at": [-17, 0, 90], "dt": 0.5, "v": v.tolist()}
    field = windgen.simulate(downwind([{"xyz": [[0, 0, 90]]}]) | {"measurements": [record]})
    np.testing.assert_allclose(field["v"][0], np.roll(v, 2), atol=1e-3)


def test_no_coherence_that_is_asked_for_stays_so():
    config = windgen.load_config(downwind(box()), {"turbulence.v.coherence": "none"})
    for each in (config, parse_config(config.to_yaml(), "stored")):
        assert [group.coherence is None for group in each.target().groups] == [False, True, False]


NEAR_MISS = [{"xyz": [[0, 0, 90], [10, 0.1, 90]]}]
ROTOR = [{"grid": {"x": 0, "y": {"start": -2, "end": 2, "count": 3}, "z": 90}}]


@pytest.mark.parametrize(
    ("config", "warns"),
    [
        (downwind(NEAR_MISS), True),
        (downwind(box(), {"flow_angle": 2}), True),
        (downwind(box(), {"veer": 0.1}), True),
        (downwind([*box(), {"xyz": [[-50, 0.5, 90]]}]), True),
        (downwind(box()), False),
        (downwind([*ROTOR, {"xyz": [[-50, 0, 90]]}]), False),
        (downwind(ROTOR, {"flow_angle": 45}), False),
        (downwind([{"xyz": [[0, 0, 90], [500, 40, 90]]}]), False),
        (downwind(NEAR_MISS) | {"turbulence": {c: {"coherence": "none"} for c in "vw"}}, False),
        (turbine({"category": "A", "coherent_vw": True}, points=NEAR_MISS), False),
    ],
)
def test_points_nearly_in_line_are_warned_of(config, warns):
    warnings = " ".join(before_run(Plan(windgen.load_config(config))))
    assert ("gives v and w no coherence unless points are in line" in warnings) == warns
