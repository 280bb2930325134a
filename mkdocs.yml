site_name: pairload
site_description: Provably optimal subcarrier pairing, bit loading and power allocation for OFDM
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a folder, with no server
exclude_docs: "*.py\n__pycache__/"
watch: [README.md, src]

nav:
  - Home: index.md
  - Installing: install.md
  - Tutorials:
      - A relay: tutorial.md
      - One hop: one-hop.md
      - Several users or relays: users.md
  - Guide:
      - Model: model.md
      - Optimisation problems: problems.md
      - Water-filling: waterfilling.md
      - Rival methods: rivals.md
      - Files: files.md
      - Studies: studies.md
  - Reference:
      - Command: command.md
      - API: api.md
      - Limits: limits.md
      - Performance: performance.md
  - How it works:
      - Solver: solver.md
      - Method for several users: users-method.md
      - Paper: paper.md
      - Architecture: architecture.md

theme:
  name: material
  font: false  # the site loads nothing from elsewhere
  features: [navigation.sections, navigation.footer]
extra_css: [site/extra.css]

hooks: [docs/site/hooks.py]

markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 88
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            filters: ["!^_"]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
