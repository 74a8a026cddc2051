# A stage or a case goes into the cache, under a key of its content that any study can find. Its job leaves a mark.


rule stage:
    """Work that several cases share, such as an eigen-solution or a simulated record."""
    input:
        _jobs.needs(_jobs.stage),
    output:
        temp(touch(_jobs.path(".cache/runs/{study}/stages/{stage}.done"))),
    log:
        _jobs.path(".cache/runs/{study}/stages/{stage}.log"),
    priority: _jobs.priority(_jobs.stage)
    resources:
        mem_mb=_jobs.memory(_jobs.stage),
        runtime=_jobs.minutes(_jobs.stage),
    run:
        _jobs.run(_jobs.stage(wildcards))


rule case:
    """One case that is not cached, or several of a large study."""
    input:
        _jobs.needs(_jobs.case),
    output:
        temp(touch(_jobs.path(".cache/runs/{study}/cases/{case}.done"))),
    log:
        _jobs.path(".cache/runs/{study}/cases/{case}.log"),
    priority: _jobs.priority(_jobs.case)
    resources:
        mem_mb=_jobs.memory(_jobs.case),
        runtime=_jobs.minutes(_jobs.case),
    run:
        _jobs.run(_jobs.case(wildcards))


rule cube:
    """All cases of a study in one xarray dataset. The old cube stays readable until the new one is whole."""
    input:
        _jobs.cases,
    output:
        update(directory(_jobs.path("{study}/cube.zarr"))),
    log:
        _jobs.path(".cache/runs/logs/{study}/cube.log"),
    wildcard_constraints:
        study=_jobs.study_pattern,
    priority: _jobs.priority(_jobs.cube)
    localrule: _jobs.has_odd_names
    resources:
        mem_mb=_jobs.memory(_jobs.cube),
        runtime=_jobs.minutes(_jobs.cube),
    run:
        _jobs.run(_jobs.cube(wildcards))
