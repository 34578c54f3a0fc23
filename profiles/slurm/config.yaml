# snakemake --profile profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 50
local-cores: 2
latency-wait: 60
# The default, sacct, hangs on a cluster without accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5

default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my_account
  # slurm_partition: my_partition
