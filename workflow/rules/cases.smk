STAGE = ".cache/stages/{key}.npz"
CASE = ".cache/cases/{shard}/{key}.npz"
PACK = ".cache/runs/{run}/{key}.pack"
CUBE = ".cache/runs/{run}/{key}.cube"


rule stage:
    """Work that several cases share."""
    input:
        ancient(jobs.needs(STAGE)),
    output:
        STAGE,
    log:
        ".cache/stages/{key}.log",
    resources:
        mem_mb=jobs.memory(STAGE),
        runtime=jobs.minutes(STAGE),
    run:
        jobs.stage(str(output))


rule case:
    input:
        ancient(jobs.needs(CASE)),
    output:
        CASE,
    log:
        ".cache/cases/{shard}/{key}.log",
    resources:
        mem_mb=jobs.memory(CASE),
        runtime=jobs.minutes(CASE),
    run:
        jobs.cases(str(output))


rule pack:
    """Several cases in one job. Each still writes its own result."""
    input:
        ancient(jobs.needs(PACK)),
    output:
        touch(PACK),
    log:
        ".cache/runs/{run}/{key}.pack.log",
    resources:
        mem_mb=jobs.memory(PACK),
        runtime=jobs.minutes(PACK),
    run:
        jobs.cases(str(output))


rule cube:
    """Snakemake deletes an output before its job runs, so the output is a mark and the old cube stays readable."""
    input:
        jobs.needs(CUBE),
    output:
        touch(CUBE),
    log:
        ".cache/runs/{run}/{key}.cube.log",
    resources:
        mem_mb=jobs.memory(CUBE),
        runtime=jobs.minutes(CUBE),
    run:
        jobs.cube(str(output))
