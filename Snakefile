# Acquire, generate, solve, score, draw. The manual is docs/workflow.md.
from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/data.smk"
include: "rules/instances.smk"
include: "rules/solve.smk"
include: "rules/report.smk"
include: "rules/benchmarks.smk"


rule all:
    default_target: True
    input:
        rules.page.output,
        [item_files(name) for name in config["items"]],
        rules.data.input,


# Each table and figure is a target of its own name.
for name in config["items"]:

    rule:
        name:
            name
        input:
            item_files(name),


onstart:
    claim_folder()
    quiet_scheduler()


onsuccess:
    print_notices()
