- id: masklint
  name: masklint
  description: Check the masked hardware that a commit changes.
  # The names of the files tell --all-files from a commit. "--" keeps one from being read as a flag.
  entry: masklint check --pre-commit
  args: ["--"]
  language: golang
  require_serial: true
  always_run: true
