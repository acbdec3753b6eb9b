title: Lack-of-fit tests for time series
author: The lackoffit developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, benchmarks, src, tests]

execute:
  execute_notebooks: inline  # so that {eval} can put computed numbers into the prose
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

latex:
  use_jupyterbook_latex: false

launch_buttons:
  binderhub_url: ""

sphinx:
  local_extensions:
    book_setup: book/_tools
    subject_index: book/_tools
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    default_role: literal
    html_css_files: [book.css]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []  # the sidebar already has a search box
    napoleon_use_param: false  # else parameters that share a description each repeat it
    napoleon_use_rtype: false
    nb_eval_name_regex: ".+"
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    # A built page has no kernel, so it shows a slider's stored frames in place of the live widget.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides:
      - [html, application/vnd.jupyter.widget-view+json, null]
      - [html, text/html, 1]
