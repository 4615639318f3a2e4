- id: edftcheck
  name: edftcheck
  description: Refuse a commit if an equation of the manuscript is refuted.
  entry: edftcheck check --fail-on refuted
  args: [.]
  language: python
  files: \.(tex|ltx|sty|toml)$
  pass_filenames: false
