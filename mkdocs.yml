site_name: fiscalflow
site_description: Fiscal multipliers, scenarios and figures from public statistics or your own data
use_directory_urls: false  # so that the site can be read from a folder

theme:
  name: material
  font: false  # the site asks no other host for anything
  palette: {primary: blue grey}
  features: [content.code.copy, navigation.footer, navigation.tabs]

extra_css: [manual.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Contents: index.md
      - install.md
      - Tutorial: tutorial.md
      - upgrading.md
  - How to:
      - own-data.md
      - own-studies.md
      - python.md
      - how-to/scenarios.md
      - how-to/make-debt-fall.md
      - how-to/forecast-and-explain.md
      - how-to/check-a-result.md
      - how-to/exhibits-for-a-paper.md
      - report.md
      - running.md
      - live-data.md
      - how-to/take-a-panel-away.md
      - how-to/the-quarterly-update.md
      - how-to/freeze-an-archive.md
      - how-to/build-on-the-workflow.md
      - how-to/add-a-provider.md
      - how-to/replicate-a-paper.md
      - how-to/use-the-fitted-model.md
      - how-to/complete-in-an-editor.md
      - cluster.md
      - how-to/add-a-method.md
      - how-to/add-a-paper.md
      - how-to/draw-a-figure.md
      - how-to/add-a-file-layout.md
  - Methods:
      - methods/choosing.md
      - methods/multipliers.md
      - methods/recursive.md
      - methods/blanchard-perotti.md
      - methods/proxy_svar.md
      - methods/sign-restrictions.md
      - methods/narrative.md
      - methods/simultaneous.md
      - methods/local-projections.md
      - methods/pooling.md
      - methods/switching-rules.md
      - methods/policy-counterfactuals.md
      - methods/debt.md
      - methods/minnesota.md
      - methods/bands.md
      - methods/reliable.md
      - methods/checks.md
  - Studies:
      - scorecard.md
      - studies/blanchard_perotti.md
      - studies/canova_pappa.md
      - studies/afonso_sousa.md
      - studies/thams.md
      - studies/beraja.md
      - studies/ramey_zubairy.md
      - studies/europe.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/methods.md
      - reference/study-files.md
      - reference/file-settings.md
      - reference/configuration.md
      - reference/papers.md
      - reference/file-formats.md
      - reference/outputs.md
      - reference/snapshots.md
      - data.md
      - reference/providers.md
      - performance.md
      - architecture.md
