"""What a standard does beyond its formulas: held heights, ranges, and the user's changes."""

import json

import jsonschema
import numpy as np
import pytest

import windgen
from cases import channels, run
from windgen.config import parse_config
from windgen.config.document import Document
from windgen.config.sweep import Sweep
from windgen.run.plan import Plan
from windgen.run.warnings import before_run, notes

GB = {"model": "gb50009", "terrain": "D", "basic_speed": 30}
JTG = GB | {"model": "jtg3360"}
EN = {"model": "en1991", "category": "IV", "basic_speed": 25}
N400 = {"model": "n400", "category": "II", "basic_speed": 27}
IEC = {"model": "iec61400", "category": "A"}
SKEW = [[0, 0, 50], [6, 100, 52]]
RAMP = {"model": "ramp", "start_speed": 10, "end_speed": 20}
TALL = {"coherence": {"model": "davenport", "cy": 8, "cz": 7}}


def coded(standard, xyz, **sections):
    simulation = {"dt": 0.5, "duration": 64, "seed": 1}
    return {"standard": standard, "points": [{"xyz": xyz}], "simulation": simulation, **sections}


def mast(standard, heights, **sections):
    u = TALL | ({"spectrum": "kaimal"} if standard["model"] == "jtg3360" else {})
    return coded(standard, [[0, 0, z] for z in heights], **{"turbulence": {"u": u}, **sections})


def speeds(config):
    return windgen.load_config(config).target().layout.speed


def said(config, kind=notes):
    return "\n".join(kind(Plan(windgen.load_config(config))))


TABLE_HEIGHTS = [5, 10, 15, 20, 30, 40, 60, 100, 200, 300, 350, 400, 450, 500, 550, 700]
# Table 8.2.1 of GB 50009-2012.
HEIGHT_FACTORS = {
    "A": "1.09 1.28 1.42 1.52 1.67 1.79 1.97 2.23 2.64 2.91 2.91 2.91 2.91 2.91 2.91 2.91",
    "B": "1.00 1.00 1.13 1.23 1.39 1.52 1.71 2.00 2.46 2.77 2.91 2.91 2.91 2.91 2.91 2.91",
    "C": "0.65 0.65 0.65 0.74 0.88 1.00 1.20 1.50 2.03 2.43 2.60 2.76 2.91 2.91 2.91 2.91",
    "D": "0.51 0.51 0.51 0.51 0.51 0.60 0.77 1.04 1.58 2.02 2.22 2.40 2.58 2.74 2.91 2.91",
}
# JTG/T 3360-01. The transcription has 0.85 for D at 30 m, as at 40 m; its formula gives 0.78.
SPEED_FACTORS = {
    "A": "1.08 1.17 1.23 1.28 1.34 1.39 1.46 1.55 1.68 1.77 1.77 1.77 1.77 1.77 1.77 1.77",
    "B": "1.00 1.00 1.07 1.12 1.19 1.25 1.33 1.45 1.62 1.72 1.77 1.77 1.77 1.77 1.77 1.77",
    "C": "0.86 0.86 0.86 0.92 1.00 1.06 1.16 1.30 1.52 1.66 1.71 1.77 1.77 1.77 1.77 1.77",
    "D": "0.79 0.79 0.79 0.79 0.79 0.85 0.96 1.13 1.39 1.57 1.64 1.71 1.77 1.77 1.77 1.77",
}


@pytest.mark.parametrize("terrain", "ABCD")
@pytest.mark.parametrize(
    ("standard", "table", "power"), [(GB, HEIGHT_FACTORS, 2), (JTG, SPEED_FACTORS, 1)]
)
def test_the_codes_tables_to_their_last_digit(standard, table, power, terrain):
    factors = (speeds(mast(standard | {"terrain": terrain}, TABLE_HEIGHTS)) / 30) ** power
    np.testing.assert_allclose(factors, np.array(table[terrain].split(), float), atol=0.01)


def test_a_low_point_in_a_city_is_held_and_the_run_says_so(command):
    result = command("simulate", mast(GB, [10, 50, 600]))
    assert "held at 21.35 m/s below 30 m, at 1 of 3 points" in result.stderr
    assert "held at 51.1 m/s above 550 m, at 1 of 3 points" in result.stderr
    assert "warning" not in result.stderr
    with windgen.open_field("case.h5") as field:
        assert field.mean_speed[0] == pytest.approx(21.4, abs=0.06)
        assert windgen.verify(field).passed


def test_the_place_of_a_record_counts_as_a_point():
    record = {"at": [0, 0, 10], "dt": 0.5, "u": (21 + np.sin(np.arange(128))).tolist()}
    assert speeds(mast(GB, [50], measurements=[record]))[1] == pytest.approx(21.35, abs=0.01)


def test_a_speed_given_below_the_cut_off_stays_on_the_law_and_the_run_says_so():
    config = mast(GB | {"basic_speed": None}, [10, 80], site={"speed": 20, "height": 10})
    np.testing.assert_allclose(speeds(config), [20 * 3**0.3, 20 * 8**0.3])
    assert "a point there gets 27.81 m/s; to set that speed" in said(config, before_run)


@pytest.mark.parametrize(
    ("config", "digest"),
    [
        (mast(GB, [40, 200]), "4a1e4f453340"),
        (mast(JTG | {"terrain": "C"}, [40, 200]), "72d51da4ebc8"),
        (coded(EN, [[0, 0, 3]], site={"profile": {"model": "log"}}), "9d4032adbea0"),
        (
            coded(
                N400,
                [[0, 0, 50], [0, 9, 50]],
                turbulence={"u": {"coherence": {"model": "davenport", "cy": 8}}},
            ),
            "0b380c49b848",
        ),
        (
            coded(
                IEC,
                [[0, 0, 90], [0, 5, 90], [0, 5, 95]],
                site={"speed": 10, "height": 90, "flow_angle": 20},
            ),
            "c0317972f618",
        ),
    ],
)
def test_configs_that_were_right_keep_the_digest_of_the_first_release(config, digest):
    assert windgen.load_config(config).digest().startswith(digest)


def test_a_config_stored_without_held_heights_keeps_its_target_with_a_warning():
    site = {"speed": 15.3558, "height": 10, "profile": {"model": "power", "exponent": 0.3}}
    turbulence = {"u": {"spectrum": {"model": "gb50009", "terrain": "D"}}}
    stored = coded(GB, [[0, 0, 10]], site=site, turbulence=turbulence)
    assert speeds(stored) == pytest.approx(15.3558)
    assert Plan(windgen.load_config(stored)).variances["u"].whole == pytest.approx(5.98876**2)
    assert "constant below 30 m, and site.profile does not" in said(stored, before_run)
    assert "lacks the standard's cutoff_height of 30; to keep that" in said(stored)


def test_another_kind_of_profile_is_not_expected_to_be_held():
    assert not said(mast(GB, [10], site={"profile": "uniform"}), before_run)


def by_pressure(pressure, **keys):
    return {"model": "gb50009", "terrain": "B", "basic_pressure": pressure, **keys}


def test_the_basic_pressure_is_in_kilonewtons():
    config = mast(by_pressure(0.5625), [10], site={"height": 50})
    assert speeds(config) == pytest.approx(30)
    assert "0.5625 kN/m2 is a basic speed of 30 m/s" in said(config)
    assert speeds(config | {"nonstationary": {"speed": RAMP}}) == pytest.approx(30)


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        (mast(by_pressure(550), [10]), "basic_pressure: is in kN/m2.* for 550 Pa write 0.55"),
        (mast(by_pressure(0.5, basic_speed=30), [10]), "both set the wind"),
        (mast(by_pressure(0.5625), [10], site={"speed": 9}), "standard.basic_pressure gives 30 m"),
        (mast(GB, [10], site={"profile": {"gradient_height": 20}}), "above cutoff_height"),
        (mast(GB, [10], site={"profile": {"exponnt": 0.2}}), 'did you mean "exponent"'),
        (mast(GB, [10], turbulence={"u": {"coherence": {"cz": 7}}}), "coherence.model: missing"),
        (coded(N400, SKEW, turbulence={"u": {"coherence": {"cx": -1}}}), "cx: must be at least 0"),
    ],
)
def test_mistakes_are_explained(config, expected):
    with pytest.raises(windgen.InputError, match=expected):
        windgen.load_config(config)


@pytest.mark.parametrize(
    ("standard", "limit"),
    [
        (EN, 200),
        (N400, 200),
        ({"model": "asce7", "exposure": "B", "gust_speed": 50}, 365.8),
        ({"model": "asce7", "exposure": "C", "gust_speed": 50}, 274.3),
        ({"model": "asce7", "exposure": "D", "gust_speed": 50}, 213.4),
    ],
)
def test_points_above_a_codes_range_are_warned_of_once(command, standard, limit):
    assert not said(mast(standard, [50, int(limit)]), before_run)
    for name in ("check", "simulate"):
        text = command(name, mast(standard, [50, limit + 1])).stderr
        assert text.count(f"{standard['model']} covers heights up to {limit} m") == 1


def test_a_codes_spectrum_has_its_range_without_the_standard():
    site, turbulence = {"speed": 30, "height": 10, "roughness": 1}, {"u": {"spectrum": "en1991"}}
    config = coded(None, [[0, 0, 250]], site=site, turbulence=turbulence)
    assert "en1991 covers heights up to 200 m" in said(config, before_run)


def unconfirmed(config):
    return [row.split(": ")[1].split(";")[0] for row in said(config).split("\n") if "uncon" in row]


def test_only_the_unconfirmed_values_in_use_are_printed():
    assert unconfirmed(coded(N400, [[0, 0, 1]])) == [
        "the log profile of EN 1991-1-4",
        "z0 = 0.05 m",
        "zmin = 2 m",
        "U = kr ln(z / z0) basic_speed with kr = 0.19",
        "Iu = 1 / ln(z / z0), which is 0.271 at 1 m",
        "Iv = 0.75 / ln(z / z0), which is 0.203 at 1 m",
        "Iw = 0.5 / ln(z / z0), which is 0.136 at 1 m",
    ]
    site = {"speed": 30, "height": 10, "roughness": 0.05, "profile": "log"}
    turbulence = {"u": {"spectrum": {"intensity": 0.1}}, "v": None}
    own = coded(N400 | {"basic_speed": None}, [[0, 0, 50]], site=site, turbulence=turbulence)
    assert unconfirmed(own) == ["Iw = 0.5 / ln(z / z0), which is 0.0724 at 50 m"]
    assert unconfirmed(mast(JTG, [10, 50])) == ["the cut-off height of 30 m"]
    assert not unconfirmed(mast(JTG, [10, 50], site={"profile": {"cutoff_height": 20}}))
    assert not unconfirmed(mast(JTG, [30, 500]))
    assert not unconfirmed(mast(GB, [10, 50]))


@pytest.mark.parametrize("named", [{}, {"model": "davenport"}])
@pytest.mark.slow
def test_adding_cx_keeps_the_other_decays(command, named):
    given = coded(N400, SKEW, turbulence={c: {"coherence": named | {"cx": 3}} for c in "uvw"})
    whole = {
        c: {"coherence": {"model": "davenport", "cx": 3, "cy": cy, "cz": cz}}
        for c, cy, cz in (("u", 10, 10), ("v", 6.5, 6.5), ("w", 6.5, 3))
    }
    assert (
        windgen.load_config(given).plain()
        == windgen.load_config(coded(N400, SKEW, turbulence=whole)).plain()
    )
    jsonschema.validate(given, json.loads(command("schema").stdout))


def test_doing_what_the_message_says_works(command):
    message = command("simulate", coded(N400, SKEW)).stderr
    keys = [word.rstrip(":") for word in message.split() if word.endswith(".cx:")]
    result = command("simulate", "case.yaml", *(f"--set={key}=3" for key in keys))
    assert f"the standard is replaced in {', '.join(keys)}\n" in result.stderr
    with windgen.open_field("case.h5") as field:
        assert windgen.verify(field).passed
        np.testing.assert_array_equal(channels(field), run(parse_config(field.attrs["config"], "")))


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ({"exponent": 0.2}, {"exponent": 0.2, "cutoff_height": 30}),
        ({"cutoff_height": None}, {"exponent": 0.3}),
        ({"model": "power", "cutoff_height": 20}, {"exponent": 0.3, "cutoff_height": 20}),
        ({"model": "power", "exponent": 0.2}, {"exponent": 0.2}),
    ],
)
def test_changes_to_a_profile_survive_storage_and_overrides(profile, expected):
    config = windgen.load_config(mast(GB, [10], site={"profile": profile}))
    again = windgen.load_config(config, {"simulation.seed": 2})
    for each in (config, again, parse_config(config.to_yaml(), "stored")):
        assert each.site.profile.plain() == {"model": "power", **expected}


def test_a_higher_minimum_height_leaves_the_codes_speed_above_it():
    config = windgen.load_config(mast(EN, [3, 50], site={"profile": {"min_height": 15}}))
    for each in (config, parse_config(config.to_yaml(), "stored")):
        np.testing.assert_allclose(speeds(each), 4.75 * 20**0.07 * np.log([15, 50]))


@pytest.mark.parametrize(
    ("site", "enough"),
    [
        ({"height": 2, "profile": {"min_height": 3}}, 10),
        ({"height": 2, "profile": "log"}, 10),
        ({"height": 10, "profile": {"min_height": 20}}, 20),
        ({"profile": {"model": "log", "min_height": 20}}, 20),
    ],
)
def test_a_codes_speed_that_is_taken_below_another_minimum_height_warns(site, enough):
    right = 4.75 * 20**0.07 * np.log(enough)
    warning = said(mast(EN, [100], site=site), before_run)
    assert f"gives {right:.4g} m/s at {enough} m" in warning
    assert f"set site.height: {enough}" in warning
    mended = mast(EN, [100], site=site | {"height": enough})
    assert not said(mended, before_run)
    np.testing.assert_allclose(speeds(mended), 4.75 * 20**0.07 * np.log(100))


@pytest.mark.parametrize(("height", "held"), [(10, 30), (700, 550)])
def test_a_speed_given_where_it_is_held_warns_wherever_the_points_are(height, held):
    standard, site = {"model": "gb50009", "terrain": "D"}, {"speed": 20, "height": height}
    warning = said(mast(standard, [40, 100], site=site), before_run)
    assert f"a point there gets {20 * (held / height) ** 0.3:.4g} m/s" in warning
    assert not said(mast(standard, [40, 100], site=site | {"height": held}), before_run)


def hub(spectrum, **sections):
    site, turbulence = {"speed": 10, "height": 90}, {"u": {"spectrum": spectrum}}
    return coded(IEC, [[0, 0, 90]], site=site, turbulence=turbulence, **sections)


def test_the_rest_of_a_changed_spectrum_follows_an_override_or_a_sweep():
    changed = windgen.load_config(windgen.load_config(hub({"length": 200})), {"site.speed": 20})
    lists = {"site.speed": [20], "turbulence.u.spectrum.length": [200]}
    sweep = Sweep(Document("config", hub({}, sweep=lists)))
    for config in (changed, sweep.config(sweep.cases[0])):
        spectrum = config.turbulence.u.spectrum
        assert (spectrum.sigma, spectrum.length) == pytest.approx((0.16 * 20.6, 200))


@pytest.mark.parametrize(
    ("spectrum", "sigma"),
    [
        ({"length": 200}, 0.16 * 20.6),
        ({"model": "iec_kaimal", "length": 200}, 0.16 * 20.6),
        ({"sigma": 0.16 * 13.1}, 0.16 * 13.1),
        ({"model": "iec_kaimal", "sigma": 0.16 * 13.1, "length": 200}, 0.16 * 13.1),
    ],
)
def test_in_a_storm_sigma_follows_the_speed_unless_it_is_given(spectrum, sigma):
    storm = {"speed": RAMP, "turbulence": "evolutionary"}
    config = windgen.load_config(hub(spectrum, nonstationary=storm))
    stored = parse_config(config.to_yaml(), "stored")
    assert stored.digest() == config.digest()
    for each in (config, stored):
        assert each.target(2.0).spectra["u"].whole_variance() == pytest.approx(sigma**2)
