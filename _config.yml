title: Bayesian Maintenance
author: The bayesmaint contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "**.py", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off" # papermill has run them

bibtex_bibfiles: [references.bib]

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - sphinx_exercise
  recursive_update: true
  config:
    nb_render_markdown_format: myst
    myst_heading_anchors: 3
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    html_theme_options:
      navbar_persistent: []
