site_name: dideals
site_description: Gröbner bases and complete factorisation of linear differential and difference systems
# Plain file names, so that site/index.html also works without a server.
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            extensions: [docs/docstrings.py]

exclude_docs: |
  *.py
  __pycache__/

nav:
  - Overview: index.md
  - Tutorials:
      - tutorials/symmetries.md
      - tutorials/diffusion.md
      - tutorials/holonomic.md
      - tutorials/solver.md
  - Guides:
      - guides/symmetries.md
      - guides/nonlinear.md
      - guides/reductions.md
      - guides/dsolve.md
      - guides/rsolve.md
      - guides/factors.md
      - guides/recurrences.md
      - guides/matrices.md
      - guides/bases.md
      - guides/coefficients.md
      - guides/right-sides.md
      - guides/cases.md
      - guides/operators.md
      - guides/sequences.md
      - guides/closure.md
      - guides/sums.md
      - guides/telescoping.md
      - guides/diagonals.md
      - guides/symmetric-division.md
      - guides/local-analysis.md
      - guides/growth.md
      - guides/series.md
      - guides/numbers.md
      - guides/monodromy.md
      - guides/geometry.md
      - guides/batches.md
      - guides/pictures.md
  - Reference:
      - reference/text-form.md
      - reference/examples.md
      - reference/command.md
      - reference/storage.md
      - reference/limits.md
      - reference/api.md
      - reference/equivalents.md
      - reference/papers.md
  - Method:
      - method/search.md
      - method/numerics.md
      - method/algorithms.md
      - method/generators.md
      - method/reductions.md
      - method/determining.md
      - method/cases.md
      - method/performance.md
      - method/benchmarks.md
  - contributing.md
