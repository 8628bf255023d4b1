format: jb-book
root: index
parts:
  - caption: Getting started
    chapters:
      - file: which-chapter
      - file: fleet
      - file: failure-and-repair
      - file: prior-to-decision
  - caption: Five papers
    chapters:
      - file: machine-tools
      - file: rail-grinding
      - file: rail-replacement
      - file: pump-schedule
      - file: track-geometry
  - caption: What the posterior adds
    chapters:
      - file: whole-posterior
      - file: unknown-form
      - file: posterior-worth
  - caption: Guides
    chapters:
      - file: own-data
      - file: teaching
  - caption: Reference
    chapters:
      - file: ledger
      - file: right-and-fast
      - file: methods
      - file: notation
      - file: glossary
      - file: api
      - file: references
