- id: errata-lint
  name: errata lint
  description: Finds wrong indices and other slips in optimisation models.
  entry: errata lint --only-models
  language: python
  files: '(\.py|\.ipynb|\.symplex|(?<!^go)(?<!/go)\.mod)$'
  types: [text]
  require_serial: true
