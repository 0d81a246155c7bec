from pathlib import Path

import numpy as np
import pytest
import soundfile

from speechrepro.core.errors import InputError
from speechrepro.corpus.articulators import Tracks, read_tracks, track_reader, write_tracks
from speechrepro.corpus.manifest import Utterance

NAN = np.nan


def saved(folder, text):
    (folder / "tracks.csv").write_text(text)
    return folder / "tracks.csv"


@pytest.mark.parametrize(
    "text",
    [
        "TT_x,Lip y\n1.5,10\n,20\nNaN,NaN\n4.5,40\n",
        "TT_x,Lip y\n1.5,10\nNA,20\n,\n4.5,40\n",
        "Sweep one\n\nTT_x;Lip y\n1,5;10\n;20\n\n;\n4,5;40\n\n",
        "time,TT_x,Lip y\n0,1.5,10\n100,,20\n200,,\n300,4.5,40\n",
        "time,TT_x,Lip y\n0,1.5,10\n0.1,,20\n0.3,4.5,40\n",
        "TT_x,Lip y,phone\n[mm],[mm],\n1.5,10,aa\n,20,aa\n,,p\n4.5,40,p\n",
        "frame,Time (ms),TT_x,Lip y\n0,0,1.5,10\n1,100,,20\n2,200,,\n3,300,4.5,40\n",
    ],
)
def test_a_gap_keeps_its_time_and_is_not_filled(tmp_path, text):
    tracks = read_tracks(saved(tmp_path, text), 10)
    assert tracks.channels == ["TT_x", "Lip y"]
    found = tracks.at(np.array([-0.1, 0, 0.05, 0.15, 0.25, 0.3, 0.4])).values
    np.testing.assert_allclose(found[:, 0], [NAN, 1.5, NAN, NAN, NAN, 4.5, NAN])
    np.testing.assert_allclose(found[:, 1], [NAN, 10, 15, NAN, NAN, 40, NAN])


def test_an_empty_line_is_a_gap_in_a_single_channel(tmp_path):
    values = read_tracks(saved(tmp_path, "jaw\n\n1\n\n3\n"), 1).values
    np.testing.assert_array_equal(values[:, 0], [NAN, 1, NAN, 3])


@pytest.mark.parametrize(
    ("text", "rate", "message"),
    [
        ("1,2\n3,4\n", 100, "no header"),
        ("x\n1\n2\n", None, "articulator_rate"),
        ("x\n1\nup\n", 100, "line 3"),
        ("time,x\n0,1\n0,2\n", None, "line 3: the time does not rise"),
        ("x,y\n1,(3.5)\n2,(3.25)\n", 100, r"line 2: y is '\(3.5\)'"),
        ("x,y\n1,3.5-\n2,3.25-\n", 100, "line 2: y is '3.5-'"),
        ("x,y\n1,3.5 mm\n2,3 mm\n", 100, "line 2: y is '3.5 mm'"),
        ("x,y\n", 100, "no tracks"),
    ],
)
def test_bad_tracks_are_refused(tmp_path, text, rate, message):
    with pytest.raises(InputError, match=message):
        read_tracks(saved(tmp_path, text), rate)


def test_tracks_cover_the_file_or_the_utterance(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(40000), 8000)

    def first_value(rows):
        path = saved(tmp_path, "x\n" + "".join(f"{n}\n" for n in range(rows)))
        row = Utterance("u", tmp_path / "a.wav", start=2, articulators=path, articulator_rate=10)
        return track_reader()(row, 1.0).at(np.zeros(1)).values.item()

    assert (first_value(50), first_value(10)) == (20, 0)
    for rows in (20, 100):
        with pytest.raises(InputError, match="correct articulator_rate"):
            first_value(rows)


def test_packed_tracks_keep_their_times(tmp_path):
    times = np.arange(51) / 50
    tracks = [Tracks([name], times, times[:, None]) for name in "xy"]
    rows = [
        Utterance("a", Path(), start=0, end=0.703),
        Utterance("b", Path(), start=0.703, end=1.6),
    ]
    write_tracks(tmp_path / "all.csv", rows, tracks, 200)
    found = read_tracks(tmp_path / "all.csv", 200).at(np.array([0.3, 1.003])).values
    np.testing.assert_allclose(found, [[0.3, NAN], [NAN, 0.3]], atol=1e-5)
