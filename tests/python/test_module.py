"""The installed wheel. The data is simulated, and the expected values are exact arithmetic."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import cellmeans

ORDER = ["low", "mid", "high"]
# The means are 9, 2 and 4 about 5: SS = 2 (16 + 9 + 1) = 52, and the error is 6 / 3.
TABLE = {"dose": ["high", "high", "low", "low", "mid", "mid"], "y": [8.0, 10, 1, 3, 3, 5]}


def test_the_wheel_brings_the_program() -> None:
    assert Path(sys.prefix).resolve() in cellmeans.find_anv().parents
    assert Path(shutil.which("anv") or "").resolve() == cellmeans.find_anv()


def test_it_needs_neither_the_path_nor_a_frame_library() -> None:
    program = (
        "import sys, cellmeans\n"
        "results = cellmeans.run('factor A\\ndata {\\n1: 1 3\\n}\\nmeans A')\n"
        "print(results[0].columns()['estimate'])\n"
        "assert not {'pandas', 'polars'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        env={**os.environ, "PATH": ""},
        capture_output=True,
        check=True,
    )
    assert done.stdout.strip() == b"[2.0]"


@pytest.mark.parametrize("frame", [pd.DataFrame(TABLE), pl.DataFrame(TABLE)])
def test_a_frame_goes_in_and_rows_come_out(frame: pd.DataFrame | pl.DataFrame) -> None:
    table = cellmeans.run("factor dose\nanova", frame)["anova"]
    assert table.to_pandas()["ss"].tolist() == pytest.approx([52])
    assert table.to_polars()["f"].to_list() == pytest.approx([13])
    assert table["residual"]["df"] == 3


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(TABLE).astype({"dose": pd.CategoricalDtype(ORDER, ordered=True)}),
        pd.DataFrame(TABLE).astype({"dose": pd.CategoricalDtype(["none", *ORDER])}),
        pl.DataFrame(TABLE).cast({"dose": pl.Enum(ORDER)}),
        pl.DataFrame(TABLE).cast({"dose": pl.Enum(["none", *ORDER])}),
    ],
)
def test_categories_keep_their_order(frame: pd.DataFrame | pl.DataFrame) -> None:
    means = cellmeans.run("factor dose\nmeans dose", frame)[0].to_pandas()
    assert means["dose"].tolist() == ORDER
    assert means["estimate"].tolist() == pytest.approx([2, 4, 9])


def test_a_named_index_and_numbered_categories_are_read_and_left_alone() -> None:
    frame = pd.DataFrame({"dose": pd.Categorical([1, 1, 5, 5], [5, 1]), "y": [1, 3, 6, 8]})
    for given in [frame, frame.set_index("dose")]:
        before = given.copy()
        means = cellmeans.run("factor dose\nmeans dose", given)[0].columns()
        assert (means["dose"], means["estimate"]) == (["5", "1"], [7, 2])
        pd.testing.assert_frame_equal(given, before)


def test_a_script_can_give_options_for_the_frame() -> None:
    frame = pl.DataFrame({"a": [1, 3], "b": [6, 8]})
    means = cellmeans.run('factor diet\ndata wide diet "-"\nmeans diet', frame)[0]
    assert means.columns()["estimate"] == [2, 7]


def test_a_script_file_finds_what_lies_beside_it(tmp_path: Path) -> None:
    (tmp_path / "design.anv").write_text("factor dose\n")
    (tmp_path / "main.anv").write_text('include "design.anv"\ntest rise: mu[high] = mu[low]\n')
    results = cellmeans.run(tmp_path / "main.anv", pd.DataFrame(TABLE))
    assert results["rise"].columns()["ss"] == pytest.approx([49])


def test_an_error_is_an_exception_with_its_text_and_line() -> None:
    with pytest.raises(cellmeans.AnvError, match="did you mean `dose`") as caught:
        cellmeans.run("factor dose\nanova\nmeans dsoe", pd.DataFrame(TABLE))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.diagnostics[0].line) == ("unknown-name", 3)
    assert [result.kind for result in error.results] == ["anova"]

    with pytest.raises(cellmeans.ExpectError):
        cellmeans.run("factor dose\nanova\nexpect anova[dose].ss = 53", pd.DataFrame(TABLE))
    with pytest.raises(TypeError, match="not dict"):
        cellmeans.run("anova", TABLE)  # type: ignore[arg-type]


def test_a_warning_is_a_warning_at_the_callers_line() -> None:
    frame = pd.DataFrame({**TABLE, "y": [8, None, 1, 3, 3, 5]})
    with pytest.warns(cellmeans.AnvWarning, match="rows-dropped") as caught:
        cellmeans.run("factor dose\nanova", frame)
    assert caught[0].filename == __file__


def test_results_show_as_tables_and_plots_with_labels_as_text() -> None:
    frame = pd.DataFrame({"dose": ["<b>µg", "<b>µg", "none", "none"], "y": [1, 3, 6, 8]})
    results = cellmeans.run("factor dose\nmeans dose\nplot means dose", frame)
    assert "<b>µg" in repr(results)
    assert "<table" in results[0]._repr_html_()
    assert "<svg" in results[1]._repr_html_()
    assert "&lt;b&gt;µg" in results._repr_html_()
    assert "<b>µg" not in results._repr_html_()


def test_other_lists_and_nested_fields_become_columns() -> None:
    frame = pd.DataFrame({"df": TABLE["dose"], "y": TABLE["y"], "z": [1, 4, 2, 2, 7, 1]})
    results = cellmeans.run("factor df\nresponse y, z\nanova\ncompare df on y\nmeans df", frame)
    assert results["anova"].columns()["responses.y.ss"] == pytest.approx([52])
    assert len(results["compare"].to_polars("groups")) == 3
    assert results["means"].columns()["levels.df"][0] == "high"

    with pytest.raises(KeyError, match="0 anova"):
        results["test"]
