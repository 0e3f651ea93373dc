import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.problems import low_rank, relative_error, with_gaps
from workbench.cli import commands

TRUTH = pd.DataFrame(
    low_rank((24, 16), 2), [f"{k:03}" for k in range(24)], list("abcdefghijklmnop")
)
GAPPY = pd.DataFrame(with_gaps(TRUTH, 0.8), TRUTH.index, TRUTH.columns)


def read(name):
    table = pd.read_csv(name, converters={0: str}, engine="python")
    return table.set_index(table.columns[0]).rename_axis(None)


@pytest.fixture(autouse=True)
def table(in_scratch_folder):
    GAPPY.to_csv("t.csv")


@pytest.mark.parametrize("command", commands.commands)
def test_help_shows_an_example(cli, command):
    assert f"Examples:\n    workbench {command} " in cli(f"{command} --help").out


def test_complete_fills_gaps_and_changes_nothing_else(cli):
    summary = cli("complete t.csv -o out/f.csv --json --plot p.png").summary
    filled = read("out/f.csv")
    pd.testing.assert_frame_equal(filled.where(GAPPY.notna()), GAPPY, check_exact=True)
    assert relative_error(filled, TRUTH) < 1e-6
    assert (summary["status"], summary["rank"], summary["filled"]) == (
        "converged",
        2,
        GAPPY.isna().sum().sum(),
    )
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_predict_scores_pairs_of_triplets(cli):
    GAPPY.stack().dropna().rename_axis(["user", "item"]).rename("rating").to_csv("r.csv")
    Path("pairs.csv").write_text("user,item\n000,b\n000,a\n7,a\n")
    assert (
        "no such row, so left missing: 7" in cli("complete r.csv --predict pairs.csv -o s.csv").err
    )
    scores = read("s.csv")["value"].to_numpy()
    np.testing.assert_allclose(scores, [TRUTH.iloc[0, 1], TRUTH.iloc[0, 0], np.nan], atol=1e-6)
    assert scores[1] == GAPPY.iloc[0, 0]


def test_a_huge_table_is_predicted_but_never_formed(cli):
    Path("r.csv").write_text("".join(f"u{k},i{k},1\n" for k in range(120_000)))
    assert "needs about 230.4 GB" in cli("complete r.csv -o f.csv", 2).err
    Path("pairs.csv").write_text("u5,i5\n")
    cli("complete r.csv --predict pairs.csv -o s.csv --rank 1 --max-iter 1", 3)
    assert Path("s.csv").read_text() == "row,column,value\nu5,i5,1\n"


def test_empty_lines_are_named_and_stay_missing(cli):
    GAPPY.assign(c=np.nan).reindex([*GAPPY.index, "last"]).to_csv("t.csv")
    assert "left missing: rows last; columns c" in cli("complete t.csv -o f.csv").err
    assert read("f.csv").isna().sum().sum() == 25 + 16 - 1


def test_an_unfinished_run_says_so_and_has_its_own_status(cli):
    done = cli("complete t.csv -o f.csv --max-iter 1", 3)
    assert "did not converge" in done.err
    assert "status          max_iter" in done.out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("complete t.csv -o t.csv", "never written over"),
        ("complete t.csv -o link.csv", "never written over"),
        ("complete t.csv -o t.csv/f.csv", "not a folder"),
        ("complete t.csv -o f.doc", "must end in"),
        ("complete t.csv -o f.csv --plot f.gif", "--plot must end in"),
        ("complete nothing.csv -o f.csv", "does not exist"),
        ("complete t.csv", "Missing option"),
        ("complete t.csv -o f.csv --rank 17", "rank=17 is too large"),
        ("complete t.csv -o f.csv --weight nan", "weight must be"),
        ("complete t.csv -o f.csv --method best", "unknown method 'best'"),
        ("rpca t.csv -o out --scale 0.5", "for video"),
        ("regress t.csv -o f.csv", "has a gap at row '000', column 'b'"),
        ("denoise t.csv -o f.png", "cannot be read as a picture"),
    ],
)
def test_bad_input_gets_one_line_and_nothing_is_written(cli, line, message):
    Path("link.csv").hardlink_to("t.csv")
    before = Path("t.csv").read_bytes()
    assert message in cli(line, 2).err
    assert sorted(path.name for path in Path().iterdir()) == ["link.csv", "t.csv"]
    assert Path("t.csv").read_bytes() == before


def test_rpca_of_a_table(cli):
    truth = pd.DataFrame(low_rank((60, 40), 1)).add_prefix("c")
    spoilt = truth.copy()
    spoilt.iloc[3, 4], spoilt.iloc[5, 6] = 50, np.nan
    spoilt.to_csv("t.csv")
    cli("rpca t.csv -o out")
    assert relative_error(read("out/low_rank.csv").to_numpy(), truth.to_numpy()) < 1e-5
    assert read("out/sparse.csv").abs().stack().idxmax() == ("3", "c4")
    assert np.isnan(read("out/sparse.csv").iloc[5, 6])


def test_precision_finds_a_chain(cli):
    samples = pd.DataFrame(
        np.random.default_rng(0).normal(size=(2000, 4)).cumsum(axis=1), columns=list("wxyz")
    )
    samples.assign(flat=1).to_csv("s.csv", index=False)
    assert "left missing: columns flat" in cli("precision s.csv --weight 0.1 --plot p.svg").err
    expected = wb.sparse_precision(samples.cov(ddof=0), 0.1).x
    np.testing.assert_allclose(read("precision.csv").iloc[:4, :4], expected, atol=1e-6)
    cli("precision s.csv -o auto")
    edges = pd.read_csv("auto/edges.csv")
    assert set((edges["source"] + edges["target"])[:3]) == {"wx", "xy", "yz"}


@pytest.mark.parametrize("model", ["lasso", "lad-lasso", "basis-pursuit"])
def test_regress(cli, model):
    table = pd.DataFrame(np.random.default_rng(0).normal(1, 1, (30, 8)), columns=list("abcdefgh"))
    table.insert(2, "y", 5 + 2 * table["b"] - table["f"])
    table.to_csv("d.csv", index=False)
    cli(f"regress d.csv --target y --model {model} --intercept -o x.csv --plot p.pdf")
    np.testing.assert_allclose(
        read("x.csv")["coefficient"], [0, 2, 0, 0, 0, -1, 0, 0, 5], atol=1e-2
    )


def test_regress_from_two_files(cli):
    np.save("A.npy", TRUTH)
    np.save("b.npy", TRUTH["a"])
    cli("regress A.npy b.npy --weight 0.5 -o x.npy")
    np.testing.assert_allclose(np.load("x.npy").ravel(), wb.lasso(TRUTH, TRUTH["a"], 0.5).x)
    np.save("b.npy", np.ones(5))
    assert "one column of 24 numbers" in cli("regress A.npy b.npy -o x.npy", 2).err


def test_a_terminal_shows_a_progress_bar():
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "workbench", "complete", "t.csv", "-o", "f.csv"]
    root = {"PYTHONPATH": str(Path(wb.__file__).parents[1]), "TQDM_NCOLS": "60", "TQDM_NROWS": "20"}
    subprocess.run(
        command, stderr=terminal, stdout=subprocess.DEVNULL, env=os.environ | root, check=True
    )
    shown = os.read(screen, 100_000).decode()
    os.close(screen)
    os.close(terminal)
    assert "iteration 1 " in shown
    assert "%|" in shown


def test_a_pair_is_found_however_its_accents_are_composed(cli):
    GAPPY.rename(index={"000": "Jos\u00e9"}).to_csv("t.csv")
    Path("pairs.csv").write_text("Jose\u0301,a\n", encoding="utf-8")
    cli("complete t.csv --predict pairs.csv -o s.csv")
    (answer,) = pd.read_csv("s.csv").itertuples()
    assert (answer.row, answer.value) == ("Jose\u0301", pytest.approx(TRUTH.iloc[0, 0]))


def test_regress_says_when_a_constant_is_missing(cli):
    Path("h.csv").write_text("a,price\n1,101\n-2,98\n3,103\n-1,99\n")
    assert "--intercept" in cli("regress h.csv --weight 0.01 -o c.csv").err
    assert not cli("regress h.csv --weight 0.01 --intercept -o c.csv").err
    assert "no column 'Price'" in cli("regress h.csv --target Price -o c.csv", 2).err
