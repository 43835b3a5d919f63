format_version: '2.1'

input_files:
  - ../../../tests/cases/svlib/correct/choice.svlib

properties:
  - property_file: correct-annotations.prp
    expected_verdict: true
