import pytest

from workbench.experiments.plan import Plan


@pytest.mark.parametrize(
    ("released", "task"), [("decomposition", "rpca"), ("network", "precision")]
)
def test_a_task_still_answers_to_its_released_name(released, task):
    def planned(name):
        experiment = {"task": name, "cases": [{}], "methods": {}}
        return Plan({"scale": "smoke", "experiments": {"mine": experiment}}).experiment("mine")

    assert planned(released) == planned(task)
