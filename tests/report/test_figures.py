import numpy as np
import pytest
from matplotlib.figure import Figure

from workbench.io.bundle import write_bundle
from workbench.report.figures import write_figure, write_inferred_figure

STEPS = np.arange(1, 101)


@pytest.fixture
def run(tmp_path):
    def make(label, level, kind="original", case="w=1"):
        record = {"case": case, "status": "max_iter", "parameters": {}, "trial": 0}
        header = {"spec": {"label": label, "instances": ""}, "data": {"kind": kind, "title": "T"}}
        path = tmp_path / f"{label}{level}{case}.npz"
        write_bundle(path, header | {"records": [record]}, [("0/objectives", level + 1 / STEPS)])
        return path

    return make


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """The figure that a writer saves, for an item with a curve for each run."""

    def draw(writer, **item):
        saved = []

        def save(figure, path, **_):
            saved.append(figure)
            path.touch()

        monkeypatch.setattr(Figure, "savefig", save)
        writer({"plot": "objectives", "data": []} | item, str(tmp_path / "figure.png"))
        return saved[0]

    return draw


def levels(figure):
    curves = [line for line in figure.axes[0].lines if len(line.get_xdata()) == len(STEPS)]
    return [(line.get_label(), round(line.get_ydata()[-1])) for line in curves]


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def test_inferred_runs_take_the_places_of_the_printed_ones(run, drawn):
    item = {
        "runs": [run("ALM", 1), run("ISTA", 2), run("SALSA", 3)],
        "inferred_runs": [run("halved", 5), run("ALM", 4)],
        "inferred": {"settings": "A step of $0.5.", "labels": {"halved": "ISTA", "ALM": "ALM"}},
    }
    printed, inferred = drawn(write_figure, **item), drawn(write_inferred_figure, **item)
    assert levels(printed) == [("ALM", 1), ("ISTA", 2), ("SALSA", 3)]
    assert levels(inferred) == [("ALM", 4), ("ISTA", 5), ("SALSA", 3)]
    assert "inferred" not in words(printed)
    assert "inferred settings" in words(inferred)
    assert "A step of $0.5. As printed: SALSA. Ran on T." in words(inferred)
