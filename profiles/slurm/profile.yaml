# snakemake --profile profiles/slurm. Each rule declares its own threads, memory and run time.
executor: slurm
jobs: 100
# A shared file system may be slow to show a node's outputs.
latency-wait: 60

# Short jobs travel together. The rules put the experiments that declare one thread and at most
# 10 minutes in the group `short`.
groups:
  compile: compile
  table: report
  figure: report
  inferred_figure: report
  animation: report
  scorecard: report
  claims: report
  page: report
group-components:
  compile: 4
  short: 4
  report: 100
# A group runs its jobs one after another, so it asks for the cores and memory of just one.
resources:
  cpus: 1
set-resource-scopes:
  cpus: local

# A benchmark needs its node to itself.
set-resources:
  benchmark:
    slurm_extra: "'--exclusive'"
