# snakemake --profile profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 50
local-cores: 2
latency-wait: 60
# The default, sacct, hangs on a cluster without accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5

# Studies defined in YAML, and any rule not listed below.
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my_account
  # slurm_partition: my_partition

# At least twice the peak memory and ten times the run time (in minutes) that docs/performance.md
# gives for the default settings. Raise them with the number of draws.
set-resources:
  estimate_afonso_sousa: {mem_mb: 600, runtime: 2}
  estimate_beraja: {mem_mb: 600, runtime: 4}
  estimate_blanchard_perotti: {mem_mb: 600, runtime: 2}
  estimate_canova_pappa: {mem_mb: 800, runtime: 7}
  estimate_thams: {mem_mb: 900, runtime: 3}
  estimate_part: {mem_mb: 900, runtime: 5}
  draw_exhibits: {mem_mb: 700, runtime: 3}
  assemble_report: {mem_mb: 600, runtime: 2}
  adjust_wages: {mem_mb: 600, runtime: 5}
  join_wages: {mem_mb: 400, runtime: 2}
  # These take a few seconds, so they run on the submitting host, as downloads do.
  simulate_demo: {mem_mb: 400, runtime: 2}
  build_series: {mem_mb: 500, runtime: 2}
  build_panels: {mem_mb: 600, runtime: 2}

# A study's estimation and exhibits wait in the queue once, as one job.
groups:
  estimate_afonso_sousa: study
  estimate_beraja: study
  estimate_blanchard_perotti: study
  estimate_canova_pappa: study
  estimate_thams: study
  draw_exhibits: study
