"""The contract of every registered model."""

import numpy as np
import pytest
from scipy.integrate import quad

import oracle
import windgen
from cases import KAIMAL, SITE, case, channels, cloud, line, run
from windgen.config import parse_config
from windgen.config.site import Site
from windgen.models import Coherence, Profile, Spectrum, register
from windgen.models.phase import Phase
from windgen.models.standards import Standard
from windgen.wind.layout import Layout

# A newly registered model with required parameters fails the contract until it is listed here.
PARAMETERS = {
    Spectrum: {
        "iec_kaimal": {"sigma": 2, "length": 300},
        "iec_von_karman": {"sigma": 2, "length": 70},
        "von_karman": {"intensity": 0.1, "length": {"value": 151, "height": 50, "exponent": 0.6}},
        "asce7": {"exposure": "C"},
        "gb50009": {"terrain": "C"},
        "table": {"frequencies": [1e-3, 0.1, 1, 4], "densities": [50, 40, 4, 0.1]},
        "height_table": {
            "heights": [30, 30, 90, 90],
            "frequencies": [1e-3, 4, 1e-3, 4],
            "densities": [50, 0.1, 20, 0.2],
        },
        "von_karman_table": {"heights": [30, 90], "sigmas": [3, 2], "lengths": [80, 200]},
        "tidal": {"depth": 150},
        "river": {"depth": 150, "shear_step": 5},
    },
    Coherence: {
        "general": {"decay": 10, "offset": 1e-3, "exponent": 0.25},
        "davenport": {"cx": 3, "cy": 10, "cz": 8},
        "iec": {"length": 340},
        "table": {"reduced_frequencies": [0, 0.1, 0.5], "values": [1, 0.4, 0]},
    },
    Profile: {
        "power": {"exponent": 0.2},
        "table": {"heights": [5, 50, 200], "speeds": [20, 30, 33]},
    },
    Phase: {"shear": {"coefficient": 5.5}},
    Standard: {
        "iec61400": {"category": "A"},
        "en1991": {"category": "II"},
        "n400": {"category": "II"},
        "asce7": {"exposure": "C"},
        "gb50009": {"terrain": "B"},
        "jtg3360": {"terrain": "B"},
    },
}
LAYOUT = Layout(np.array(cloud(6)[0]["xyz"]), Site.parse(SITE).flow)
UNIFORM = {"profile": "uniform"}
PLACES = np.arange(6)
FREQUENCIES = np.concatenate([[0], np.geomspace(1e-6, 1e3, 60)])


def given(family, name):
    return {"model": name, **PARAMETERS[family].get(name, {})}


def every(family):
    return pytest.mark.parametrize(
        "model",
        [family.parse(given(family, n)) for n in family.registry],
        ids=list(family.registry),
    )


@every(Spectrum)
def test_a_spectrum_is_non_negative_and_integrates_to_its_variance(model):
    for component in model.components:
        at = LAYOUT.station(component, PLACES[:1])
        assert (model.density(FREQUENCIES, at) >= 0).all()
        assert np.isfinite(model.density(FREQUENCIES, at)).all()

        def per_log_f(log_f, at=at):
            return (np.exp(log_f) * model.density(np.exp([log_f]), at)).item()

        breaks = np.log(model.kinks or [1e-3, 1])
        integral = quad(per_log_f, -30, 35, points=breaks, limit=200)[0]
        assert integral == pytest.approx(np.ravel(model.variance(at))[0], rel=1e-6)


@every(Coherence)
def test_a_coherence_is_symmetric_bounded_and_1_at_no_distance(model):
    matrices = model.between(LAYOUT.pairs(PLACES[:, None], PLACES))(FREQUENCIES[:, None, None])
    np.testing.assert_array_equal(np.einsum("fjj->fj", matrices), 1)
    np.testing.assert_allclose(matrices, matrices.transpose(0, 2, 1), atol=1e-14)
    assert np.abs(matrices).max() <= 1
    assert np.abs(matrices[-1] - np.eye(6)).max() < 1e-6


@every(Profile)
def test_a_profile_has_the_site_speed_at_the_site_height(model):
    flow = Site.parse({**SITE, "profile": model}).flow
    assert flow.speed_at(50.0) == pytest.approx(30)
    assert (flow.speed_at(LAYOUT.z) > 0).all()


@every(Phase)
def test_a_lag_is_antisymmetric(model):
    lags = model.lag(LAYOUT.pairs(PLACES[:, None], PLACES))
    assert lags.any()
    np.testing.assert_allclose(lags, -lags.T)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "family", "name"),
    [
        (key, family, name)
        for key, family in [
            ("turbulence.u.spectrum", Spectrum),
            ("turbulence.u.coherence", Coherence),
            ("site.profile", Profile),
            ("standard", Standard),
        ]
        for name in family.registry
    ],
)
def test_every_model_runs_verifies_and_survives_storage(key, family, name):
    component = Spectrum.registry[name].components[0] if family is Spectrum else "u"
    config = case(line(3, (0, 0, 20), (0, 30, 60)), {component: KAIMAL}, N=128, method="sfft")
    field = windgen.simulate(
        windgen.load_config(config, {key.replace(".u.", f".{component}."): given(family, name)})
    )
    assert windgen.verify(field).passed
    np.testing.assert_array_equal(
        run(parse_config(field.attrs["config"], "stored")), channels(field)
    )


def test_the_froya_profile_finds_its_speed_at_10_m():
    at_90 = 40 * (1 + 0.0573 * 7**0.5 * np.log(9))
    flow = Site.parse({"speed": at_90, "height": 90, "profile": "froya"}).flow
    assert flow.speed_at(10.0) == pytest.approx(40)


def test_an_indefinite_froya_grid_runs_and_reports_its_repair(command):
    axes = {
        "y": {"start": -70, "end": 70, "count": 13},
        "z": {"start": 20, "end": 160, "count": 13},
    }
    turbulence = {"u": {"spectrum": "froya", "coherence": "froya"}}
    site = {"speed": 40, "height": 10, "profile": "froya"}
    config = case(
        [{"grid": {"x": 0, **axes}}], turbulence, site, method="auto", dt=4, N=None, duration=3800
    )
    assert "to make it valid" in command("simulate", config).stderr
    with windgen.open_field("case.h5") as field:
        assert 0 < field.attrs["repair_change"] < 0.01


def test_category_0_may_be_a_number():
    assert Standard.parse({"model": "en1991", "category": 0}).category == "0"


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (
            {"standard": {"model": "en1991", "category": "II"}, "turbulence": None},
            "turbulence.u.coherence: missing",
        ),
        (
            {"standard": {"model": "en1991", "category": "II", "basic_speed": 25}},
            "standard.basic_speed gives 32.812",
        ),
        (
            {"site.profile": {"model": "table", "heights": [10, 90], "speeds": [9, 9]}},
            "the profile has 9 m/s at 50 m",
        ),
        (
            {
                "site": {
                    "roughness": 1,
                    "profile": {"model": "table", "heights": [10, 40], "speeds": [9, 9]},
                }
            },
            "extend the table",
        ),
        (
            {"site.profile": {"model": "table", "heights": [90, 10], "speeds": [9, 9]}},
            "each above the one before",
        ),
        (
            {"site.profile": {"model": "table", "heights": [10, 90], "speeds": [9]}},
            "needs 2 values",
        ),
        ({"turbulence.u.spectrum": "panofsky"}, "panofsky has no form for u"),
        (
            {"turbulence.u.spectrum": {"model": "von_karman", "intensity": 12, "length": 9}},
            "is a fraction",
        ),
        (
            {
                "turbulence.w": {
                    **KAIMAL,
                    "spectrum": {"model": "iec_kaimal", "sigma": 0.1, "length": 9},
                },
                "turbulence.uw": KAIMAL,
            },
            "at most 1 is possible",
        ),
    ],
)
def test_unsuitable_models_are_explained(overrides, expected):
    with pytest.raises(windgen.InputError, match=expected):
        windgen.load_config(case(), overrides)


def test_a_replaced_part_of_a_standard_is_noted(command):
    config = case(turbulence={"u": KAIMAL}) | {"standard": {"model": "en1991", "category": "II"}}
    assert (
        "note: the standard is replaced in turbulence.u.spectrum\n"
        in command("check", config).stdout
    )


def test_tables_from_files_equal_inline_ones(command, tmp_path):
    (tmp_path / "p.csv").write_text("Height,speed,flow_angle\n10,20,350\n90,36,10\n")
    (tmp_path / "s.csv").write_text("frequency,density\n0.1,40\n4,0.1\n")
    (tmp_path / "c.csv").write_text("reduced_frequency,coherence\n0,1\n0.5,0\n")
    profile, spectrum, coherence = ({"model": "table", "file": f"{name}.csv"} for name in "psc")
    config = case(
        line(3, (0, 0, 10), (0, 0, 90)), {"u": {"spectrum": spectrum, "coherence": coherence}}
    )
    result = command("simulate", config | {"site": {"profile": profile}})
    assert "beyond the table it is zero" in result.stderr
    inline = {
        "site": {
            "profile": {
                "model": "table",
                "heights": [10, 90],
                "speeds": [20, 36],
                "flow_angles": [350, 10],
            }
        },
        "turbulence.u.spectrum": {
            "model": "table",
            "frequencies": [0.1, 4],
            "densities": [40, 0.1],
        },
        "turbulence.u.coherence": {
            "model": "table",
            "reduced_frequencies": [0, 0.5],
            "values": [1, 0],
        },
    }
    with windgen.open_field("case.h5") as field:
        assert (field.mean_speed.tolist(), field.flow_angle.tolist()) == (
            [20, 28, 36],
            [350, 360, 370],
        )
        np.testing.assert_array_equal(channels(field), run(config, inline))


@pytest.mark.parametrize(
    ("site", "offset", "in_wind_axes"),
    [
        ({"veer": 1.5}, [30, 0, 40], [30 * np.cos(np.pi / 6), -15, 40]),
        ({"inclination": 30}, [0, 10, 40], [20, 10, 40 * np.cos(np.pi / 6)]),
    ],
)
def test_veer_and_inclination_turn_the_separations(site, offset, in_wind_axes):
    points = [{"xyz": [[0, 0, 50], np.add([0, 0, 50], offset).tolist()]}]
    config = case(points, site=site | UNIFORM, scheme="ding", duration="period", f_up=0.2, N=4)
    coherence = oracle.coherence_of(oracle.realised_cross_spectra(run(config), 4, 0.05))[:, 1, 0]
    f = (np.arange(4) + 0.5) * 0.05
    exponent = np.linalg.norm(np.multiply([3, 10, 8], in_wind_axes)) + 2j * np.pi * in_wind_axes[0]
    np.testing.assert_allclose(coherence, np.exp(-f * exponent / 30), atol=1e-9)


def test_models_of_ones_own(monkeypatch):
    class Dryden(Spectrum):
        name = "dryden"
        sigma: float

        def density(self, f, at):
            return 4 * self.sigma**2 * 5 / (1 + (2 * np.pi * f * 5) ** 2)

    class Bell(Coherence):
        name = "bell"

        def between(self, pairs):
            return lambda f: np.exp(-((f * pairs.dy / 3) ** 2))

    field = windgen.simulate(
        case(
            turbulence={"u": {"spectrum": Dryden(sigma=2), "coherence": Bell()}},
            N=256,
            normalize="sample",
        )
    )
    np.testing.assert_allclose(field["u"].std(axis=1), 2, rtol=1e-6)
    with pytest.raises(windgen.InputError, match="needs @register"):
        windgen.verify(field)
    for family, model in ((Spectrum, Dryden), (Coherence, Bell)):
        monkeypatch.setattr(family, "registry", dict(family.registry))
        register(model)
    assert windgen.verify(field).passed
