format: jb-book
root: index
parts:
  - caption: Chapters
    chapters:
      - file: machine-tools
  - caption: Reference
    chapters:
      - file: ledger
      - file: methods
      - file: api
      - file: references
