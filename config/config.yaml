# What `make`, `vsense run` and `snakemake` do when no study is named: a quick study that needs no data, and draws no warning.
studies: [tower-sensors]
results: results
