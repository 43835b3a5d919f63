"""Validate standard input against a JSON Schema, or against an XML Schema and list its test cases."""

import importlib
import json
import sys
from pathlib import Path
from xml.etree import ElementTree


def main() -> None:
    schema, document = Path(sys.argv[1]), sys.stdin.buffer.read()
    if schema.suffix == ".json":
        importlib.import_module("jsonschema").validate(json.loads(document), json.loads(schema.read_bytes()))
        return
    root = ElementTree.fromstring(document)
    importlib.import_module("xmlschema").XMLSchema(schema).validate(root)
    sys.stdout.buffer.write("".join(case.attrib["name"] + "\n" for case in root.iter("testcase")).encode())


if __name__ == "__main__":
    main()
