# yaml-language-server: $schema=../scenario.schema.json
# One server fails every request at once. So it never has a connection, and least connections sends it
# more than its share. Leaving it out after a few failures in a row is the cure.
#   supermarket sweep examples/fast-failure.yaml --html report.html
servers: 20
dispatchers: 4
load: 0.7
service: 20ms
latency: 0.2ms
policy: least-conn
duration: 300s
events:
  - { servers: 0, state: failing }
variants:
  no ejection:
  ejection: { eject: 3:30s }
