# The sources' conclusions, judged on the runs as printed. The method is in docs/claims.md.
from workbench.experiments.claims import claim_spec


def with_published(claim):
    tables = (item_spec(name)["published"] for name in claim["items"])
    return claim | {"published": list(filter(None, tables))}


def published_times(item):
    """All that its times are read from, or None if the source gives none."""
    measures = {key: one for key, one in item["measures"].items() if one.get("band") == "time"}
    if measures and item["published"]:
        kept = ("name", "runs", "data", "only", "published")
        return {key: item[key] for key in kept if key in item} | {"measures": measures}


CLAIMS = [with_published(claim_spec(plan, name)) for name in config.get("claims", {})]
TIMED = list(filter(None, (published_times(item_spec(name)) for name in config["items"])))


rule claims:
    input:
        sorted(
            {path for claim in CLAIMS for path in claim["runs"] + claim["published"]}
            | {
                path
                for item in TIMED
                for path in [*item["runs"], *item["data"], item["published"]]
            }
        ),
    output:
        claims="results/claims.csv",
        ratios="results/time_ratios.csv",
    log:
        "results/logs/claims.log",
    threads: 1
    resources:
        cpus=1,
        mem_mb=1000,
        runtime=5,
    params:
        spec=verbatim(
            {
                "claims": CLAIMS,
                "timed": TIMED,
                "code": fingerprint("workbench.report.claims.sheet"),
            }
        ),
    shell:
        PIPED_JOB
