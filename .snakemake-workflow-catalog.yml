# How the Snakemake workflow catalog shows this workflow's usage.
usage:
  mandatory-flags:
    desc: >-
      Install fiscalflow first, with pip or from environment.yml, and run that environment's Snakemake.
      Every job runs in it. With no other settings, the run is a demo on simulated data.
    flags: --keep-going --rerun-incomplete
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
