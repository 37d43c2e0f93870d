site_name: arrayfilt
docs_dir: docs
exclude_docs: |
  *.py
  *.wav
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions: [pymdownx.superfences]
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # The docstrings refer to each other's parameters, and the tests check that none is left out.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            heading_level: 3
            show_source: false
            show_bases: false
            inherited_members: [info]
            show_root_heading: true
            filters: ["!^_"]
nav:
  - index.md
  - guide.md
  - conventions.md
  - metrics.md
  - warnings.md
  - searches.md
  - Methods:
      - methods/choosing.md
      - methods/firls.md
      - methods/eigenfilter.md
      - methods/wls.md
      - methods/orthosynthesis.md
      - methods/tapers.md
      - methods/masks.md
      - methods/phase-only.md
      - methods/mvdr.md
  - Workflows:
      - base-station.md
      - planar.md
      - rings-and-3d.md
      - elements.md
      - coupled-elements.md
      - wideband.md
      - fewer-elements.md
      - comparing.md
      - filters.md
      - min-taps.md
      - matlab.md
      - files.md
      - pattern-files.md
      - positions-and-masks.md
  - Reference:
      - gallery.md
      - api.md
      - performance.md
      - architecture.md
