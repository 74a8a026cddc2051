# What `make`, `vsense run` and `snakemake` do when no study is named: the quick studies that need no data.
studies: [one-mass-model-error, two-mass-noise]
results: results
