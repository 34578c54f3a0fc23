"""The econometrics: arrays in, frozen results out. No files, paper names or Snakemake."""
