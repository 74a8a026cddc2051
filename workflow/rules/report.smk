VIEW = ".cache/runs/{run}/{key}.view"
PAGE = ".cache/runs/{run}/{key}.page"


rule view:
    """One table or figure, from the cube alone. The output lists the files that it wrote."""
    input:
        jobs.needs(VIEW),
    output:
        VIEW,
    log:
        ".cache/runs/{run}/{key}.view.log",
    localrule: True
    resources:
        mem_mb=jobs.memory(VIEW),
        runtime=jobs.minutes(VIEW),
    run:
        jobs.view(str(output))


rule page:
    input:
        jobs.needs(PAGE),
    output:
        touch(PAGE),
    log:
        ".cache/runs/{run}/{key}.page.log",
    localrule: True
    resources:
        mem_mb=jobs.memory(PAGE),
        runtime=jobs.minutes(PAGE),
    run:
        jobs.page(str(output))
