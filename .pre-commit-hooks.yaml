- id: masklint
  name: masklint
  description: Check the masked hardware that a commit changes.
  entry: masklint check --staged
  language: golang
  pass_filenames: false
  always_run: true
