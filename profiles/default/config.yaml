# A case takes milliseconds, so choosing the next job must take less. It goes by priority: one study after another.
scheduler: vsense

# A crashed case must not stop the others.
keep-going: true

# Results are named by content and renamed into place, and vsense holds a lock that dies with its process.
# Snakemake's own bookkeeping would add a file per case and a manual unlock after a kill.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true
nolock: true
