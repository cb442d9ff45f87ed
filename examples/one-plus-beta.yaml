# yaml-language-server: $schema=../scenario.schema.json
# Probes are slow here. What share of the jobs should wait for them?
#   supermarket sweep examples/one-plus-beta.yaml
servers: 200
load: 0.6
latency: 0.3
policy: ./one-plus-beta.ts
warmup: 200
duration: 2000
vary:
  parameters.beta: 0..1:0.2
