from pathlib import Path

import pytest
import yaml

from workbench.experiments.plan import Plan


@pytest.mark.parametrize(
    ("released", "task"), [("decomposition", "rpca"), ("network", "precision")]
)
def test_a_task_still_answers_to_its_released_name(released, task):
    def planned(name):
        experiment = {"task": name, "cases": [{}], "methods": {}}
        return Plan({"scale": "smoke", "experiments": {"mine": experiment}}).experiment("mine")

    assert planned(released) == planned(task)


def test_require_data_asks_for_the_released_data_sets_alone(tmp_path, monkeypatch):
    config = yaml.safe_load((Path(__file__).parents[2] / "config/datasets.yaml").read_text("utf-8"))
    monkeypatch.chdir(tmp_path)
    plan = Plan(config | {"require_data": True, "frames": {}})
    required = [name for name in config["datasets"] if plan.data_spec(name)["required"]]
    assert " ".join(required) == "jester yeast cameraman boat hall campus masked_hall xiph"
