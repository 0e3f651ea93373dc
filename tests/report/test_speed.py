from dataclasses import asdict

from workbench.benchmarks.ablation import Ablation
from workbench.benchmarks.race import Measurement, Race, Timing
from workbench.report.speed import write_speed_report
from workbench.storage.bundle import write_bundle


def test_the_report_has_each_kind_of_result_and_no_share_of_zero(tmp_path):
    results = {
        "Race": [Race("Lasso", "rival", "gap", 3, Timing(0.5, 1e-9), Timing(2.0, 1e-8))],
        "Measurement": [Measurement("Rate", 30, 120, "GB/s"), Measurement("Lead", 2, 0, "points")],
        "Ablation": [Ablation("Lasso", "Screening", ["wide", "tall"], 1.0, 2.5)],
    }
    header = {kind: list(map(asdict, each)) for kind, each in results.items()}
    write_bundle(bundle := tmp_path / "lasso.npz", header | {"machine": "a laptop"})
    page = tmp_path / "benchmarks.md"
    write_speed_report({"results": [bundle]}, tmp_path / "benchmarks.csv", page)
    rows = [
        [cell.strip() for cell in line.split("|")[1:6]] for line in page.read_text().split("\n")
    ]
    assert ["Lasso", "rival", "0.5", "2", "4"] in rows
    assert ["Rate", "30", "120", "25%", "GB/s"] in rows
    assert ["Lead", "2", "0", "", "points"] in rows
    assert ["Lasso", "Screening", "2", "1", "2.5"] in rows
