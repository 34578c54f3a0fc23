# yaml-language-server: $schema=schemas/config.json
# Where raw files come from: demo (simulated), archive (a folder) or live (the agencies).
data: demo
# The folder to read when data is archive.
archive: null

# Seeds of the estimators and of the demo economy.
seed: 1
demo_seed: 1

# The studies to build, such as [thams, beraja]. With null, every file in studies/.
studies: null
# The datasets to build. With null, your own files in datasets/, and the packaged ones unless studies are named above.
datasets: null
# Overrides of the files in studies/, such as {thams: {jobs: 4}}. Handy with --config.
settings: {}

# Your own data files, which take the providers' place. See docs/own-data.md.
files: []

# Downloads, when data is live. See docs/live-data.md. Keys come from FRED_API_KEY and BEA_API_KEY only.
live:
  # Take FRED's series as they stood on this day, such as 2019-06-30. Other agencies have no vintages.
  vintage: null
  # Files or variables not to fetch, such as [census/*, state_debt]. A stored copy is still used.
  skip: []
  # Refused replies to take after all, by the code in the message.
  accept: []
  # A User-Agent for every agency, such as "fiscalflow (you@example.org)", or for each, such as {fred: curl/8.5}.
  user_agent: null
  # Seconds of silence that end an attempt, further attempts, and the first wait, which then doubles.
  timeout: 60
  retries: 4
  backoff: 2
  # The longest wait, in seconds, for one Retry-After or one deferred reply.
  longest_wait: 300
  max_megabytes: 500
  # Eurostat's codes for the euro area. The first with data is used.
  euro_area: [EA21, EA20, EA19, EA]
  # Other base URLs than the agencies' own, such as {fred: https://mirror.example.org}.
  urls: {}
  # Other pauses, in seconds, from one request to an agency to the next, such as {oecd: 10}.
  pauses: {}
