# A view is one entry of a study's `report`. It reads the cube alone, and draws again only if its part has changed.


rule view:
    """All figures and tables of one view. Their number may depend on the results, so the output lists them."""
    input:
        _jobs.cube_of_view,
    output:
        update(_jobs.path("{study}/.views/{view}.json")),
    log:
        _jobs.path(".cache/runs/logs/{study}/views/{view}.log"),
    wildcard_constraints:
        study=_jobs.study_pattern,
    priority: _jobs.priority(_jobs.view)
    localrule: True
    run:
        _jobs.draw(wildcards.study, wildcards.view)


rule report_figure:
    """One figure, as a target or as the input of another rule."""
    input:
        _jobs.cube_behind("figures"),
    output:
        report(update(_jobs.path("{study}/figures/{file}")), category="{study}", subcategory="Figures"),
    log:
        _jobs.path(".cache/runs/logs/{study}/figures/{file}.log"),
    wildcard_constraints:
        study=_jobs.study_pattern,
    localrule: True
    run:
        _jobs.draw_file(wildcards.study, "figures", wildcards.file)


rule report_table:
    """One table, as a target or as the input of another rule."""
    input:
        _jobs.cube_behind("tables"),
    output:
        report(update(_jobs.path("{study}/tables/{file}")), category="{study}", subcategory="Tables"),
    log:
        _jobs.path(".cache/runs/logs/{study}/tables/{file}.log"),
    wildcard_constraints:
        study=_jobs.study_pattern,
    localrule: True
    run:
        _jobs.draw_file(wildcards.study, "tables", wildcards.file)


rule page:
    """The study's page, which holds every view and works offline."""
    input:
        cube=_jobs.cube_file,
        views=_jobs.views,
    output:
        report(update(_jobs.path("{study}/report.html")), category="{study}", subcategory="Page"),
    log:
        _jobs.path(".cache/runs/logs/{study}/page.log"),
    wildcard_constraints:
        study=_jobs.study_pattern,
    priority: _jobs.priority(_jobs.page)
    localrule: True
    run:
        _jobs.run(_jobs.page(wildcards))
