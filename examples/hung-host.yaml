# yaml-language-server: $schema=../scenario.schema.json
# For 10 seconds one server takes requests and finishes none. Round robin goes on feeding it, and those requests
# wait until it recovers. A deadline with one retry moves them elsewhere, but drops the few that are late
# twice. A hedge sends a second attempt and keeps the first, so it drops none.
#   supermarket sweep examples/hung-host.yaml --html report.html
servers: 20
load: 0.5
service: 20ms
latency: 0.2ms
policy: round-robin
events:
  - { at: 5s, for: 10s, servers: 0, speed: 0 }
variants:
  no deadline:
  deadline and retry: { deadline: 250ms, retries: 1 }
  hedge: { hedge: 250ms }
