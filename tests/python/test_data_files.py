"""Files as Python's own libraries write them."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
from support import CABSIM, attempt

ROWS = b"1,0.5,2\n0,1.5,3\n1,2.5,-4\n0,1,-1\n1,2,2\n"
STUDY = """
horizon = 10
[environment]
loss = "logistic"
data = "data"
[[learner]]
algorithm = "convex"
"""


@pytest.fixture
def check(tmp_path):
    def checked(data):
        (tmp_path / "study.toml").write_text(STUDY)
        (tmp_path / "data").write_bytes(data)
        return attempt(CABSIM, "check", "study.toml", cwd=tmp_path)

    return checked


def assert_same_data(check, data, described):
    """The optimum and the tuning follow from every number."""
    (first, *rest), (_, *expected) = (check(one).stdout.splitlines() for one in (data, ROWS))
    assert f"({described}): 5 rows × 2 features" in first
    assert rest == expected


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(data):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        member = tarfile.TarInfo("rows.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lzma.compress,
    "zip": lambda data: zipped({"d/": "", "d/größe.csv": data, "__MACOSX/._x": "x"}),
}


@pytest.mark.parametrize("name", PACKERS)
def test_packed_data_is_read_whole_or_refused(check, name):
    packed = PACKERS[name](ROWS)
    assert_same_data(check, packed, "CSV, " + name)
    cut = check(packed[:40])
    assert (cut.returncode, "cannot be unpacked" in cut.stderr) == (2, True)


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz"])
def test_joined_streams_are_all_read(check, name):
    assert_same_data(check, PACKERS[name](ROWS[:16]) + PACKERS[name](ROWS[16:]), "CSV, " + name)


def test_a_changed_digit_fails_the_checksum(check):
    for packed in gzip.compress(ROWS, 0), zipped({"a": ROWS}, zipfile.ZIP_STORED):
        assert "cannot be unpacked" in check(packed.replace(b"2.5", b"2.6")).stderr


def test_other_archives_are_named(check):
    assert "tar archive" in check(gzip.compress(tarred(ROWS))).stderr
    assert '"a.csv" and "b.csv"' in check(zipped({"a.csv": ROWS, "b.csv": ROWS})).stderr
    assert "spreadsheet" in check(zipped({"[Content_Types].xml": "", "xl/a": ""})).stderr


ARRAY = np.loadtxt(io.BytesIO(ROWS), delimiter=",")


def saved(array, save=np.save):
    buffer = io.BytesIO()
    save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["<f8", ">f8", "<f4", "<f2"])
@pytest.mark.parametrize("order", "CF")
def test_npy(check, kind, order):
    assert_same_data(check, saved(ARRAY.astype(kind, order=order)), "NumPy")


def test_npy_of_whole_numbers_and_in_an_npz(check):
    assert_same_data(check, saved(ARRAY, np.savez_compressed), "NumPy, zip")
    for kind in "i1", ">i2", "i4", "i8":
        assert "L = 5\n" in check(saved(np.array([[1, 3, -4], [0, 1, 1], [1, 0, 2]], kind))).stdout


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(ARRAY)[:-1], "cut short"),
        (saved(ARRAY) * 2, "more follows"),
        (saved(ARRAY.astype(object)), "astype(float)"),
        (saved(ARRAY.astype(complex)), "astype(float)"),
        (saved(ARRAY[None]), "3 dimensions"),
        (saved(np.where(ARRAY == 3, np.nan, ARRAY)), 'data:2: column 3: "nan"'),
    ],
    ids=range(6),
)
def test_other_arrays_are_refused(check, data, cause):
    assert cause in check(data).stderr


@pytest.mark.parametrize(
    ("name", "reader", "write"),
    [
        (
            "MATLAB",
            "scipy.io.loadmat",
            lambda frame, file: scipy.io.savemat(file, {"x": frame.values}),
        ),
        ("pickle", "pandas.read_pickle", lambda frame, file: frame.to_pickle(file)),
        (
            "pickle",
            "pandas.read_pickle",
            lambda frame, file: frame.to_pickle(file, compression="gzip"),
        ),
        ("Stata", "pandas.read_stata", lambda frame, file: frame.to_stata(file)),
        ("Stata", "pandas.read_stata", lambda frame, file: frame.to_stata(file, version=118)),
        ("Parquet", "pandas.read_parquet", lambda _, file: file.write(b"PAR1\x15\x04\x15\x00PAR1")),
        ("Arrow", "pandas.read_feather", lambda _, file: file.write(b"ARROW1\0\0\xff\xff\xff\xff")),
    ],
)
def test_a_binary_format_is_named_with_a_way_to_read_it(check, name, reader, write):
    file = io.BytesIO()
    write(pd.DataFrame({"a": [0.5, 1.5], "label": [0, 1]}), file)
    refusal = check(file.getvalue()).stderr
    assert name in refusal and reader in refusal and "UTF-8" not in refusal


def test_a_table_may_start_like_a_binary_format(check):
    assert check(b"PAR1,a,b\n" + ROWS).returncode == 0
