"""Tables and configs as people save them."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import windgen
from cases import CONFIGS, case
from windgen.config.loading import checked, parse_document
from windgen.tables import read_table

XYZ = [[0.0, -1.5, 10.25], [2.0, 1200.0, 30.0]]
CLEAN = "name,x,y,z\nA,0,-1.5,10.25\nB,2,1200,30\n"
FORMS = {
    "semicolons": "name;x;y;z\nA;0;-1,5;10,25\nB;2;1200;30\n",
    "thousands": "name;x;y;z\nA;0;-1,5;10,25\nB;2;1.200,0;30\n",
    "quoted decimal commas": 'name,x,y,z\nA,0,"-1,5","10,25"\nB,2,1200,30\n',
    "declared": "sep=|\nname|x|y|z\nA|0|-1.5|10.25\nB|2|1200|30\n",
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": "name  X (m)  Y [m]   z\n A  0  -1.5  10.25\n B  2  1.2D3  30\n",
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "full width": CLEAN.replace(",", "\uff0c").replace("-", "\u2212").replace("30", "\uff13\uff10"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "spaces round commas, no header": CLEAN.replace(",", " , ").partition("\n")[2],
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "titles and comments": "Nodes of span 2, rev. 3\n\n# x y z in m\n"
    + CLEAN.replace("\nB", "\n,,,\n# moved\nB")
    + "\n\n",
    "commented header": "# name x y z\nA 0 -1.5 10.25\nB 2 1200 30\n",
    "case, order and extras": " Z ,mass,Label,Y,x_old,X,\n10.25,7,A,-1.5,9,0,\n30,,B,1200,9,2,\n",
    "units": "name,X (mm),y_cm,z [ft]\nA,0,-150,33.62860892388\nB,2000,120000,98.42519685039\n",
    "a row of units": "name,x,y,z\n,mm,(km),[m]\nA,0,-0.0015,10.25\nB,2000,1.2,30\n",
    "no header": "A,0,-1.5,10.25\nB,2,1200,30\n",
    "no header, a title": "Span 2\n0 -1.5 10.25 A\n2 1200 30 B\n",
}


def points(tmp_path, data, name="n.csv"):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return windgen.load_config(case([{"file": str(tmp_path / name)}]))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_points(tmp_path, form):
    config = points(tmp_path, FORMS[form])
    np.testing.assert_allclose(config.points[0].xyz, XYZ)
    assert config.points[0].names == ("A", "B") and not (
        config.origin.notes or config.origin.warnings
    )


@pytest.mark.parametrize(
    ("encoding", "label", "warns"),
    [
        *(
            (each, "桥é", False)
            for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        ("cp1252", "Brücke Süd", True),
        ("gbk", "主梁一", True),
    ],
)
def test_encodings(tmp_path, encoding, label, warns):
    config = points(tmp_path, CLEAN.replace("A", label).encode(encoding))
    assert config.points[0].names[0] == label and bool(config.origin.warnings) == warns
    assert not points(tmp_path, f"# {label}\n{CLEAN}".encode(encoding)).origin.warnings
    text = (CONFIGS / "runyang.yaml").read_text("utf-8").replace("title: ", f"title: {label} ")
    config = checked(parse_document(text.encode(encoding), "a.yaml"))
    assert config.title.startswith(label) and bool(config.origin.warnings) == warns


def test_spreadsheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the nodes"])
    sheet = book.create_sheet("nodes")
    for row in (
        ["Span 2"],
        [],
        [None, "ID", "X (m)", "Y", "Z"],
        [None, 7, *XYZ[0]],
        [None, 8, 2, "1200", 30],
    ):
        sheet.append(row)
    book.save(data := io.BytesIO())
    group = points(tmp_path, data.getvalue(), "n.xlsx").points[0]
    assert (np.array(group.xyz).tolist(), group.names) == (XYZ, ("7", "8"))
    with pytest.raises(windgen.InputError, match=r"not a readable \.xlsx"):
        points(tmp_path, data.getvalue()[:500], "n.xlsx")
    book.copy_worksheet(sheet)
    book.save(data := io.BytesIO())
    with pytest.raises(windgen.InputError, match="keep one sheet"):
        points(tmp_path, data.getvalue(), "n.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\ty\tz\n0\t1,200\t30\n", "may mark decimals or thousands"),
        (
            "x;y;z\n0;1,5;30\n0;2.5;30\n",
            'n.csv:3: y must be a number, got "2.5"; other rows use a decimal comma',
        ),
        ("1,0,5,30\n2,0,6,30\n", "unclear which are x, y, z; add a header"),
        ("east,north,up\n0,5,30\n", "the header must name the columns x, y, z"),
        ("x (furlong),y,z\n0,5,30\n", 'x is in "furlong"; expected one of m, mm'),
        ("x,y,z,Z\n0,5,30,31\n", "two columns are named z"),
        ("name,x,y,z\na,0,5,30\nTotal,0,5,30\n", "looks like a sum"),
        ("name,x,y,z\n#3,0,5,30\n", "may be a label or a comment"),
        ("name x y z\nNode 1 0 5 30\n", "quote text that has spaces"),
        ("x,y,z\n0,5,30\nTotal,5,\n", 'n.csv:3: x must be a number, got "Total"'),
        ('x,y,z,name\n0,5,30,"a\n0,6,30,b\n', "a quote opens here and is not closed"),
        (b"\xd0\xcf\x11\xe0 old", "an old Excel file"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(windgen.InputError) as caught:
        points(tmp_path, text)
    assert message in str(caught.value)


def test_profiles_and_records_convert_their_units(tmp_path):
    (tmp_path / "a.csv").write_text("Time [ms];Wind speed (km/h);Height (ft)\n500;36;100\n")
    table = read_table(tmp_path / "a.csv", ["time", "speed", "height"])
    assert [table.numbers(name)[0] for name in ("time", "speed", "height")] == pytest.approx(
        [0.5, 10, 30.48]
    )


IN_A_FOLDER = settings(
    max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@pytest.mark.slow
@IN_A_FOLDER
@given(
    st.lists(
        st.tuples(
            *[st.floats(-1e5, 1e5).map(lambda x: round(x, 4))] * 3,
            st.text('ab1 ,;"#é', max_size=6).map(str.strip),
        ),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_written_table_is_read_back_or_refused_but_never_misread(
    tmp_path, rows, delimiter, mark, encoding, end
):
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end)
    writer.writerow(["x", "y", "z", "name"])
    writer.writerows([*(repr(x).replace(".", mark) for x in row[:3]), row[3]] for row in rows)
    (tmp_path / "a.csv").write_bytes(text.getvalue().encode(encoding))
    try:
        table = read_table(tmp_path / "a.csv", "xyz", ["name"])
    except windgen.InputError as error:
        assert "decimals or thousands" in str(error)
    else:
        assert list(zip(*map(table.numbers, "xyz"), strict=True)) == [row[:3] for row in rows]
        assert encoding == "cp1252" or table.texts("name") == [row[3] for row in rows]


@pytest.mark.slow
@IN_A_FOLDER
@given(
    st.one_of(st.binary(max_size=40), st.text('xyz01.,;\t \n"#()-e', max_size=40).map(str.encode)),
    st.booleans(),
)
def test_any_bytes_give_a_table_or_a_clear_error(tmp_path, data, has_header):
    (tmp_path / "a.csv").write_bytes(b"x,y,z\n" * has_header + data)
    try:
        assert np.isfinite(read_table(tmp_path / "a.csv", "xyz", ["name"]).numbers("z")).all()
    except windgen.InputError as error:
        assert "a.csv" in str(error)


CONFIG = """\
title: 润扬\uff1a主梁\uff0c1\uff0c2
site:
  speed: 40.5
  height: 60
  roughness: 0.01  # z0
points:
  - name: 桥面
    line: {start: [0, 0, 60], end: [0, 90, 60], count: 4}
turbulence:
  u: {spectrum: kaimal, coherence: {model: davenport, cy: 7.5}}
simulation: {dt: 0.25, N: 8, omega_up: 4pi}
"""
TITLE, BODY = CONFIG.split("\n", 1)
TYPED = {
    "tabs": BODY.replace("\n  ", "\n\t"),
    "only tabs": BODY.replace("\n    ", "\n\t\t")
    .replace("\n  - ", "\n\t-\t")
    .replace("\n  ", "\n\t"),
    "a tab after the colon": BODY.replace("speed: ", "speed:\t"),
    "full-width colons and commas": BODY.replace(": ", "\uff1a")
    .replace(":\n", "\uff1a\n")
    .replace(", ", "\uff0c"),
    "full-width brackets": BODY.translate(str.maketrans("[]{}#", "\uff3b\uff3d\uff5b\uff5d\uff03")),
    "full-width digits": BODY.replace("40.5", "\uff14\uff10\uff0e\uff15"),
    "wide spaces": BODY.replace("\n    ", "\n\u3000\u3000")
    .replace("\n  ", "\n\u3000")
    .replace(": ", ":\u00a0"),
    "decimal commas": BODY.replace(".", ","),
    **{pi: BODY.replace("4pi", pi) for pi in ("4*pi", "4π", "4 \u00d7 PI", "4,0pi")},
    "windows": BODY.replace("\n", "\r\n"),
}


def typed(text):
    return checked(parse_document(text.encode(), "a.yaml"))


@pytest.mark.parametrize("form", TYPED)
def test_each_way_of_typing_gives_the_clean_config(form):
    config = typed(f"{TITLE}\n{TYPED[form]}")
    assert config.plain() == typed(CONFIG).plain() and config.title == TITLE[7:]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "height: 60",
            "height: 1,200",
            'a.yaml:4: site.height: expected a number, got "1,200"; the comma may mark',
        ),
        ("90, 60]", "90,5, 60]", "its commas may part values or mark decimals"),
        (
            "roughness: 0.01",
            "profile: {model: table, heights: [9, 99,5], speeds: [9, 40,5]}",
            "its commas may part",
        ),
        (
            "  u: {spectrum: kaimal,",
            "  u:\n\tspectrum: kaimal\n  w: {",
            "depends on how wide a tab is",
        ),
    ],
)
def test_ambiguous_typing_is_named(old, new, message):
    with pytest.raises(windgen.InputError) as caught:
        typed(CONFIG.replace(old, new))
    assert message in str(caught.value)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.integers(0, len(CONFIG)),
    st.integers(0, 3),
    st.text("\t\n :,-[]{}#'\"0a\uff1a\uff0c\uff3b\u3000&*|", max_size=3),
)
def test_any_slip_gives_a_config_or_a_clear_error(at, cut, text):
    try:
        assert typed(CONFIG[:at] + text + CONFIG[at + cut :]).grid.steps > 1
    except windgen.InputError as error:
        assert str(error).startswith("a.yaml")
