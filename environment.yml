# conda env create -f environment.yml && conda activate fiscalflow && snakemake --cores 8
# With micromamba, the first command is: micromamba create -f environment.yml
name: fiscalflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      # snakemake, pandas, numpy, scipy, statsmodels, pyarrow, fredapi and the rest, at the tested versions
      - --constraint constraints.txt
      - --editable .[examples,slurm]
