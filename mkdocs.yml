# The manual as a site that needs no server and no network: `make site`, then open site/index.html.
site_name: vsense
site_description: Parameter studies of Kalman-filter virtual sensing
docs_dir: docs/site         # only the style and the search; the hook adds the pages from where they lie
hooks: [docs/site_hooks.py]
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false        # it would be fetched from the network; Pygments colours the code instead
  navigation_depth: 2
extra_css: [style.css]
markdown_extensions:
  - codehilite: {guess_lang: false, noclasses: true}
validation:
  links: {anchors: warn, absolute_links: warn}

nav:
  - Home: README.md
  - Getting started:
      - What virtual sensing is: docs/virtual-sensing.md
      - Your first study: docs/first-study.md
      - From your CSV to a fatigue table: docs/tutorial.md
      - Gallery: docs/gallery.md
  - How-to guides:
      - A wind turbine: docs/turbine.md
      - A wind farm: docs/farm.md
      - A building: docs/building.md
      - A bridge: docs/bridge.md
      - Placing sensors: docs/placement.md
      - Your own model: docs/models.md
      - Measured files: docs/data.md
      - SCADA and daily updates: docs/scada.md
      - Campaigns and lifetime: docs/lifetime.md
      - Simulated records: docs/simulation.md
      - Sweeps and designs: docs/designs.md
      - Python and notebooks: docs/python.md
      - Your own Snakemake workflow: docs/snakemake.md
      - A cluster: docs/cluster.md
      - Testing a claim: docs/claims.md
  - Explanation:
      - Choosing an estimator: docs/estimators.md
      - Methods: docs/methods.md
      - Methods for turbines: docs/methods-turbines.md
      - Methods for a life: docs/methods-lifetime.md
      - Validation: docs/validation.md
      - Validation on turbines: docs/validation-turbines.md
      - Validation of placement: docs/validation-placement.md
      - Validation of warnings: docs/validation-warnings.md
      - Published results: docs/published.md
      - Performance: docs/performance.md
      - Architecture: docs/architecture.md
  - Reference:
      - Glossary: docs/glossary.md
      - The study file: config/README.md
      - Keys:
          - Study: config/keys/study.md
          - Sweeps: config/keys/sweeps.md
          - Structures: config/keys/structures.md
          - Sensors: config/keys/sensors.md
          - Loads: config/keys/loads.md
          - Signals: config/keys/signals.md
          - Records: config/keys/records.md
          - Estimators: config/keys/estimators.md
          - Analyses: config/keys/analyses.md
          - Views: config/keys/views.md
      - Formats of measured files: docs/record-formats.md
      - Formats of models: docs/model-formats.md
      - Results and the cube: results/README.md
      - Tables and figures: docs/views.md
      - Warnings: docs/warnings.md
      - Shipped studies: docs/studies.md
      - Python API: docs/api.md
