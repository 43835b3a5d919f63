<?xml version="1.0" encoding="UTF-8"?>
<!-- docs/sv-lib.md says how to run this. -->
<benchmark tool="toolinfo.cuvee" timelimit="90 s" memlimit="4 GB" cpuCores="2">
  <resultfiles>witness.svlib</resultfiles>

  <rundefinition name="verification">
    <option name="--witness-output-channel">witness.svlib</option>
  </rundefinition>

  <tasks name="examples">
    <include>examples/*.yml</include>
    <propertyfile>examples/correct-annotations.prp</propertyfile>
  </tasks>

  <!-- Expects a checkout of SV-Benchmarks beside that of Cuvée. -->
  <tasks name="sv-benchmarks">
    <include>../../../sv-benchmarks/sv-lib/**/*.yml</include>
    <propertyfile>../../../sv-benchmarks/sv-lib/properties/correct-annotations.prp</propertyfile>
  </tasks>
</benchmark>
