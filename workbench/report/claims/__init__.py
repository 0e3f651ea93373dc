"""The sources' conclusions, judged on our runs. docs/claims.md has the method."""

import csv
from pathlib import Path

CLAIM_VERDICTS = ("holds", "fails", "unclear", "not run")


def read_claims(path: str) -> list[dict[str, str]]:
    """The lines of results/claims.csv."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
