format_version: '2.1'

input_files:
  - ../../../tests/cases/svlib/incorrect/choice.svlib

properties:
  - property_file: correct-annotations.prp
    expected_verdict: false
