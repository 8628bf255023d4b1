format: jb-book
root: index
parts:
  - caption: Chapters
    chapters:
      - file: machine-tools
      - file: rail-grinding
      - file: rail-replacement
      - file: pump-schedule
      - file: track-geometry
  - caption: Reference
    chapters:
      - file: own-data
      - file: ledger
      - file: methods
      - file: api
      - file: references
