# A case takes milliseconds, so a job must cost less: run rules in threads, which hand the work to warm workers.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 32
scheduler-greedy-omit-prioritize-by-temp-and-input: true
max-jobs-per-timespan: 100000/1s
quiet: [rules, progress, host]

# A crashed case must not stop the others.
keep-going: true

# Results are named by content and renamed into place, and vsense holds a lock that dies with its process.
# Snakemake's own bookkeeping would add a file per case and a manual unlock after a kill.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true
nolock: true
