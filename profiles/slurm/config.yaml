# snakemake --profile profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 50
local-cores: 2
latency-wait: 60
# The default, sacct, hangs on a cluster without accounting.
slurm-status-command: squeue

# fiscalflow's rules declare their own memory and run time. These are for rules of yours that do not.
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my_account
  # slurm_partition: my_partition

# Raise a rule's megabytes and minutes with the number of draws:
# set-resources:
#   estimate_canova_pappa: {mem_mb: 2000, runtime: 60}
