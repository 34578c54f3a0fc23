# Where raw files come from: demo (simulated), archive (a folder) or live (the agencies).
data: demo
# The folder to read when data is archive.
archive: null

# Seeds of the estimators and of the demo economy.
seed: 1
demo_seed: 1

# The studies to build, such as [thams, beraja]. With null, every file in studies/.
studies: null
# Overrides of the files in studies/, such as {thams: {jobs: 4}}. Handy with --config.
settings: {}

# Your own data files, which take the providers' place. See docs/own-data.md.
files: []
