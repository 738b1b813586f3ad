site_name: rcsp
docs_dir: build/pages # `make docs` copies the pages there, with the files that they link to
site_dir: build/site
use_directory_urls: false
strict: true
validation: { anchors: warn, omitted_files: warn, unrecognized_links: warn }
theme: { name: readthedocs, highlightjs: false }
extra_css: [docs/site.css]
nav:
  - README.md
  - Planners: [docs/planners.md, docs/board.md, docs/plant.md, docs/decisions.md, docs/orders.md, docs/dropouts.md]
  - Researchers: [docs/researchers.md, docs/patterns.md, examples/paper.md, examples/robustness.md, examples/own-rule.md, docs/experiments.md, docs/model.md, docs/bounds.md, docs/paper.md, docs/results.md]
  - Look-up: [docs/commands.md, docs/formats.md, docs/tables.md, docs/python.md, docs/api.md, docs/glossary.md, docs/references.md, CHANGELOG.md]
  - Developers: [docs/design.md, docs/adding-a-rule.md, benchmarks/README.md, CONTRIBUTING.md]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [instances, validation, rcsp_runtime]
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
