# What `make`, `vsense run` and `snakemake` do when no study is named: quick studies that need no data, and draw no warning.
studies: [example, monopile-record-free]
results: results
