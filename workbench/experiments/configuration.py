"""Refusing a bad configuration, by name, before any job starts."""

import difflib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from workbench.experiments.plan import Plan


def check_config(config: dict[str, Any], schema_path: Path) -> None:
    """Raise ValueError at the first key or value that is wrong."""
    # On Snakemake's command line, `true` and `false` arrive as text.
    switch = str(config.get("require_data")).lower()
    if switch in ("true", "false"):
        config["require_data"] = switch == "true"
    schema = yaml.safe_load(schema_path.read_text(encoding="utf-8"))
    fault = jsonschema.exceptions.best_match(
        jsonschema.Draft202012Validator(schema).iter_errors(config)
    )
    if fault is not None:
        place = ".".join(map(str, fault.absolute_path))
        if fault.validator == "additionalProperties":
            _require_known(place, "key", fault.instance, fault.schema["properties"])
        raise ValueError(f"config {place}: {fault.message}")

    plan = Plan(config)
    for name in config["datasets"]:
        plan.data_spec(name)
    for name, written in config["experiments"].items():
        place, experiment = f"experiments.{name}", plan.experiment(name)
        _require_known(place, "data set", filter(None, [experiment["data"]]), config["datasets"])
        for section in [
            written,
            *(written.get(scale, {}) for scale in ("smoke", "default", "paper")),
        ]:
            if isinstance(section.get("trials"), dict):
                _require_known(place, "method", section["trials"], ["*", *written["methods"]])
        try:
            plan.instance_spec(name)
            for method in experiment["methods"]:
                plan.run_spec(name, method)
        except ValueError as error:
            raise ValueError(f"config {place}: {error}") from None
    for name, item in config["items"].items():
        place = f"items.{name}"
        _require_known(place, "experiment", item.get("experiments", []), config["experiments"])
        _require_known(place, "measure", item.get("measures", []), config["measures"])
        _require_known(place, "data set", item.get("data", []), config["datasets"])


def _require_known(place: str, kind: str, names: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
            raise ValueError(f"config {place}".strip() + f": unknown {kind} {name!r}; {hint}")
