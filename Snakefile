# The shipped studies: `snakemake --cores 2` runs those in config/config.yaml.


include: "workflow/Snakefile"


rule all:
    input:
        rules.all_studies.input,
