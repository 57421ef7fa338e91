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
  - app.md
  - app-work.md
  - guide.md
  - data.md
  - readings.md
  - design.md
  - verify.md
  - loads.md
  - static-fatigue.md
  - testing.md
  - comparing.md
  - drift.md
  - test-report.md
  - checks.md
  - priors.md
  - model.md
  - own-model.md
  - classical.md
  - validation.md
  - validation-priors.md
  - validation-decisions.md
  - validation-holds.md
  - validation-process.md
  - validation-papers.md
  - performance.md
  - reference.md
  - api.md
  - glossary.md
  - sampler.md
