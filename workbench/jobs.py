"""The entry point of every workflow job: ``python -m workbench.jobs KIND SPEC ...``.

Each kind imports only what it needs, after the thread counts are set.
"""

import argparse
import atexit
import gc
import json
import os
import sys
from importlib import import_module

_THREAD_VARIABLES = (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_KINDS = {
    "acquire": "datasets.prepare:prepare",
    "generate": "experiments.generate:generate",
    "compile": "experiments.solve:compile_kernels",
    "solve": "experiments.solve:solve",
    "benchmark": "benchmarks.race:run_benchmark",
    "table": "report.tables:write_table",
    "figure": "report.figures:write_figure",
    "inferred_figure": "report.figures:write_inferred_figure",
    "animation": "report.figures:write_animation",
    "scorecard": "report.scorecard:write_scorecard",
    "claims": "report.claims.sheet:write_claims",
    "page": "report.page:write_page",
    "publish": "report.summary:write_summary",
    "check_trials": "report.closing:check_trials",
    "speed": "report.speed:write_speed_report",
}


def machine_cores() -> int:
    """The cores that this process may use. Slurm does not always bind a job to its own."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    return min(cores, int(os.environ.get("SLURM_CPUS_PER_TASK") or cores))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=_KINDS)
    parser.add_argument("spec", help="the job's settings as JSON, or - for standard input")
    parser.add_argument("outputs", nargs="+")
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    os.environ.update(
        dict.fromkeys(_THREAD_VARIABLES, str(min(arguments.threads, machine_cores())))
    )

    module, _, function = _KINDS[arguments.kind].partition(":")
    # Imports make many objects that live to the end. Searching them for garbage is a good part
    # of a short job's time, so it is done less often, and not at all on the way out.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    job = getattr(import_module(f"workbench.{module}"), function)
    spec = json.loads(sys.stdin.buffer.read() if arguments.spec == "-" else arguments.spec)
    try:
        job(spec, *arguments.outputs)
    except ValueError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
