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
  recursive_update: true
  config:
    # In place of Jupyter Book's list, whose Thebe extension raises a script error on each page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_default_style: plain
    nb_render_markdown_format: myst
    myst_heading_anchors: 3
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    html_theme_options:
      navbar_persistent: []
