# `vsense run STUDY --profile slurm`. To name a partition or an account, copy this folder and add
#   default-resources: {slurm_partition: NAME, slurm_account: NAME}
executor: slurm
jobs: 100
latency-wait: 30
slurm-init-seconds-before-status-checks: 10
# Each try doubles a job's memory and run time, and skips the cases that are done. A job that sbatch refuses is not tried again.
retries: 3
