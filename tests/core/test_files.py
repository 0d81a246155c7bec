import json

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic, load_bundle, save_bundle, write_text
from speechrepro.core.text import read_table

CLEAN = "id,text,score\n007,NA,1.5\nnull,é a,-0.25\n"
VARIANTS = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "decimal commas": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "spreadsheet": b'My scores, 2024,,\n,,,\n" ID ",Text, SCORE,\n"007",NA,1.5,\n,,,\n\n'
    + "null, é a ,-.25".encode(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_tables_as_people_save_them(tmp_path, name):
    (path := tmp_path / "t.csv").write_bytes(VARIANTS[name])
    table = read_table(path, ["id", "score"])
    assert (table.texts("id"), table.texts("text")) == (["007", "null"], ["NA", "é a"])
    assert table.numbers("score") == [1.5, -0.25]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.encode("cp1252"), "line 3: byte 0xe9 is not UTF-8"),
        (
            b"id\tscore\na\t1,234\n",
            "line 2: the comma in score '1,234' may mark decimals or thousands",
        ),
        (b"id,score\na,1,5\n", "line 2: 3 fields under a header of 2"),
        (b'id,score\n"a,1\nb,2\nc,3\n', "runs over a line end"),
        (b"title\n\nid,score\na,NaN\n", "line 4: score is 'NaN'"),
        (b"id,score,Score\n", "two columns are named 'score'"),
        (b"a,1\n", "no header line with the columns id, score"),
    ],
)
def test_unclear_tables_are_refused(tmp_path, data, message):
    (path := tmp_path / "t.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_table(path, ["id", "score"]).numbers("score")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(path := tmp_path / "a.txt", "old")
    with pytest.raises(OSError, match="full"), atomic(path) as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


def test_bundles(tmp_path):
    path = tmp_path / "model"
    for value in (1, 2):
        save_bundle(path, "toy", 1, {"value": value}, {"x": np.arange(value)})
    meta, arrays = load_bundle(path, "toy", 2)
    assert (meta["value"], arrays["x"].tolist()) == (2, [0, 1])
    with pytest.raises(InputError, match="holds other files"):
        save_bundle(tmp_path, "toy", 1, {}, {})
    with pytest.raises(InputError, match="expected format 'other', found 'toy'"):
        load_bundle(path, "other", 1)
    np.savez(path / "arrays.npz", x=np.array([{}]))
    with pytest.raises(InputError, match="unreadable"):
        load_bundle(path, "toy", 1)
    (path / "meta.json").write_text(json.dumps(meta | {"version": 3}))
    with pytest.raises(InputError, match=r"version 3.*upgrade"):
        load_bundle(path, "toy", 2)
