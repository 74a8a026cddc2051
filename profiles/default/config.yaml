# A case takes milliseconds, so choosing the next job must take less.
scheduler: greedy
scheduler-subsample: 4
scheduler-greedy-omit-prioritize-by-temp-and-input: true

# A crashed case must not stop the others.
keep-going: true

# Results are named by content and renamed into place, and vsense holds a lock that dies with its process.
# Snakemake's own bookkeeping would add a file per case and a manual unlock after a kill.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true
nolock: true
