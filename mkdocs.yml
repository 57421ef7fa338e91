site_name: hierweibull
site_dir: build/site
# So that the site opens from a folder, with no server and no network.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
extra_css: [tables.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warnings: false }
            heading_level: 3
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
nav:
  - index.md
  - For engineers:
      - scope.md
      - guide.md
  - Designing a member:
      - verify.md
      - loads.md
      - members.md
      - prestress.md
      - lists.md
      - code.md
      - report.md
      - design.md
      - static-fatigue.md
      - proof-loads.md
      - priors.md
      - checks.md
  - For laboratories:
      - laboratory.md
      - test-report.md
      - hold-tests.md
      - classical.md
  - For manufacturers:
      - manufacturer.md
      - comparing.md
      - drift.md
      - planning.md
      - acceptance.md
      - adding-tests.md
  - Your tests:
      - data.md
      - doubts.md
      - censoring.md
      - forces.md
      - files.md
      - readings.md
  - The page:
      - app-work.md
      - app.md
  - For researchers:
      - researcher.md
      - model.md
      - variants.md
      - own-model.md
      - sampler.md
      - validation.md
      - validation-priors.md
      - validation-holds.md
      - validation-decisions.md
      - validation-process.md
      - validation-papers.md
      - performance.md
  - Reference:
      - glossary.md
      - reference.md
      - api.md
