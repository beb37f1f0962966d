version: "2"
linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, gocognit, gocritic, lll, misspell, revive, unconvert]
  settings:
    # These are the "never knows about" of docs/architecture.md.
    depguard:
      rules:
        # The engine does no I/O, and knows neither files nor positions.
        engine:
          files: ["**/engine/**", "!$test"]
          deny:
            - pkg: masklint/internal
            - pkg: masklint/rtlmap
            - pkg: masklint/incremental
            - pkg: masklint/lsp
            - pkg: os
            - pkg: net
        # Inside the engine, imports run one way: from the strategy through the frame to rules, samples and runs.
        runs:
          files: ["**/engine/internal/runs/**", "!$test"]
          deny:
            - pkg: masklint/engine/decide
            - pkg: masklint/engine/internal/proofs
            - pkg: masklint/engine/internal/sampling
        proofs:
          files: ["**/engine/internal/proofs/**", "!$test"]
          deny:
            - pkg: masklint/engine/internal/sampling
        sampling:
          files: ["**/engine/internal/sampling/**", "!$test"]
          deny:
            - pkg: masklint/engine/internal/proofs
        rules:
          files: ["**/engine/internal/runs/**", "**/engine/internal/proofs/**", "**/engine/internal/sampling/**", "!$test"]
          deny:
            - pkg: masklint/engine/internal/analysis
            - pkg: masklint/engine/internal/frame
            - pkg: masklint/engine/internal/tuplesearch
        # The frame decides nothing.
        frame:
          files: ["**/engine/internal/frame/**", "!$test"]
          deny:
            - pkg: masklint/engine/internal/proofs
        # What is carried across edits, and what watches the disk, knows nothing of sessions or of reading.
        parts:
          files: ["**/incremental/internal/**", "!$test"]
          deny:
            - pkg: masklint/incremental$
            - pkg: masklint/internal/hdl
            - pkg: masklint/internal/project
        # Files, positions and stores know nothing of hardware.
        base:
          files: ["**/internal/source/**", "**/internal/cache/**", "!$test"]
          deny:
            - pkg: masklint/engine
            - pkg: masklint/internal/hdl
            - pkg: masklint/internal/present
            - pkg: masklint/internal/project
            - pkg: masklint/internal/tools
            - pkg: masklint/incremental
            - pkg: masklint/lsp
        # Other programs are run without knowing of designs.
        tools:
          files: ["**/internal/tools/**", "!$test"]
          deny:
            - pkg: masklint/engine/netlist
            - pkg: masklint/internal/hdl
            - pkg: masklint/internal/present
            - pkg: masklint/internal/project
            - pkg: masklint/incremental
            - pkg: masklint/lsp
        # Sources are read, and gates named, without knowing of labels.
        hdl:
          files: ["**/internal/hdl/**", "**/rtlmap/**", "!$test"]
          deny:
            - pkg: masklint/engine/masking
            - pkg: masklint/engine/verdict
            - pkg: masklint/internal/present
            - pkg: masklint/internal/project
            - pkg: masklint/incremental
            - pkg: masklint/lsp
        # Labels are given without knowing of verdicts.
        project:
          files: ["**/internal/project/**", "!$test"]
          deny:
            - pkg: masklint/engine$
            - pkg: masklint/engine/verdict
            - pkg: masklint/internal/present
            - pkg: masklint/incremental
            - pkg: masklint/lsp
        # A verdict is shown without knowing how it was reached.
        present:
          files: ["**/internal/present/**", "!$test"]
          deny:
            - pkg: masklint/engine$
            - pkg: masklint/engine/count
            - pkg: masklint/engine/decide
            - pkg: masklint/engine/paper
            - pkg: masklint/engine/precise
            - pkg: masklint/engine/tuples
            - pkg: masklint/engine/unroll
            - pkg: masklint/internal/tools
            - pkg: masklint/incremental
            - pkg: masklint/lsp
        # The pipeline knows neither the protocol nor the formats of reports.
        pipeline:
          files: ["**/incremental/**", "!$test"]
          deny:
            - pkg: go.lsp.dev
            - pkg: masklint/internal/present/report
            - pkg: masklint/lsp
        # The language server knows neither gates nor solvers.
        protocol:
          files: ["**/lsp/**", "!$test"]
          deny:
            - pkg: masklint/engine$
            - pkg: masklint/engine/lower
            - pkg: masklint/engine/netlist
            - pkg: masklint/internal/tools
        # What is only for tests stays out of the program.
        product:
          files: ["$all", "!**/internal/testing/**", "!$test"]
          deny:
            - pkg: masklint/internal/testing
    gocognit:
      min-complexity: 20
    gocritic:
      enabled-checks: [initClause, nestingReduce, unlabelStmt]
    lll:
      line-length: 120
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
