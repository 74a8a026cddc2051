"""What the Snakemake rules call: the plan, the jobs and the workers."""
