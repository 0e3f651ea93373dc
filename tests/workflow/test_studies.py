"""The worked examples of a user's own solver and own data."""

import csv


def rows(built, name):
    with (built.folder / "study" / f"results/tables/{name}.csv").open() as file:
        return {row["method"]: row for row in csv.DictReader(file)}


def study(built, *arguments):
    folder = built.folder / "study"
    folder.mkdir(exist_ok=True)
    if not (folder / "examples").exists():
        (folder / "examples").symlink_to(built.folder / "examples")
    return built.run(*arguments, "--directory", "study")


def test_own_solver_joins_the_published_table(built):
    study(built, "table_2_4", "--configfile", "examples/own_solver.yaml")
    assert rows(built, "table_2_4")["SoftImpute"]["NS"] == "2/2"


def test_own_data_gets_a_table_and_a_figure(built):
    study(
        built, "temperature_errors", "temperature_spectra", "--configfile", "examples/own_data.yaml"
    )
    table = rows(built, "temperature_errors")
    assert (table["auto"]["data"], set(table)) == ("own", {"FPC1", "auto"})
    assert float(table["auto"]["rel. error"]) < 0.05
    assert (built.folder / "study/figures/temperature_spectra.png").exists()
