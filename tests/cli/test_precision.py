from pathlib import Path

import numpy as np
import pandas as pd

import workbench as wb
from tests.cli.inputs import read


def test_precision_finds_a_chain(cli):
    samples = pd.DataFrame(
        np.random.default_rng(0).normal(size=(2000, 4)).cumsum(axis=1), columns=list("wxyz")
    )
    samples.assign(flat=1).to_csv("s.csv", index=False)
    assert "left missing: columns flat" in cli("precision s.csv --weight 0.1 --plot p.svg").err
    expected = wb.sparse_precision(samples.cov(ddof=0), 0.1).x
    np.testing.assert_allclose(read("precision.csv").iloc[:4, :4], expected, atol=1e-6)
    cli("precision s.csv -o auto --plot path.svg")
    assert "held-out error" in Path("path.svg").read_text("utf-8")
    edges = pd.read_csv("auto/edges.csv")
    assert set((edges["source"] + edges["target"])[:3]) == {"wx", "xy", "yz"}
