format_version: '2.1'

input_files:
  - ../../../tests/cases/svlib/correct/termination.svlib
  - termination.witness.svlib

properties:
  - property_file: correct-annotations.prp
    expected_verdict: true

options:
  witness_input_file: termination.witness.svlib
