import os

from hypothesis import settings

# No test reaches past this machine, and none depends on the real data.
os.environ.update(WORKBENCH_OFFLINE="1", PIP_NO_INDEX="1")
os.environ.pop("WORKBENCH_DATA", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
