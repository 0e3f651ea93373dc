BENCHMARK_FILE = f"results/work/{SCALE}/benchmarks/{{name}}.npz"


def benchmark_module(wildcards):
    return f"workbench.benchmarks.{wildcards.name}"


def benchmark_data(wildcards):
    return expand(DATA_FILE, dataset=constant(benchmark_module(wildcards), "DATA"))


def benchmark_spec(wildcards):
    home = benchmark_module(wildcards)
    methods = {
        catalog.locate(model, name)[0] for model, names in catalog.METHODS.items() for name in names
    }
    code = fingerprint(home, *methods)
    return as_json(
        {"module": home, "quick": SCALE == "smoke", "data": benchmark_data(wildcards), "code": code}
    )


rule benchmark:
    """Two threads, and the whole machine, so that no other job runs beside it."""
    input:
        benchmark_data,
    output:
        BENCHMARK_FILE,
    log:
        "results/logs/benchmark/{name}.log",
    threads: available(2)
    resources:
        cpus=CORES,
        mem_mb=4000,
        runtime=60,
    params:
        spec=benchmark_spec,
    shell:
        JOB


rule speed:
    input:
        expand(BENCHMARK_FILE, name=config["benchmarks"]),
    output:
        multiext("results/benchmarks", ".csv", ".md"),
        expand(
            "figures/benchmarks.{by}.{suffix}",
            by=["ratio", "error", "size"],
            suffix=["png", "pdf"],
        ),
    log:
        "results/logs/speed.log",
    threads: 1
    resources:
        cpus=1,
        mem_mb=1000,
        runtime=5,
    params:
        spec=verbatim(
            {
                "results": expand(BENCHMARK_FILE, name=config["benchmarks"]),
                "code": fingerprint("workbench.report.speed"),
            }
        ),
    shell:
        JOB


rule benchmarks:
    input:
        rules.speed.output,
