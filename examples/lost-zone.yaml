# yaml-language-server: $schema=../scenario.schema.json
# One zone of three is down for 20 seconds. Health checks take its servers out after some seconds, and retries
# save the requests until then.
#   supermarket sweep examples/lost-zone.yaml --html report.html
servers: 30
dispatchers: 6
zones: 3
load: 0.5
service: 20ms
latency: 0.3ms
zoneLatency: 1.2ms
policy: least-conn
events:
  - { at: 5s, for: 20s, zone: 2, state: down }
variants:
  nothing:
  health checks: { healthCheck: 1s:3:2 }
  checks and retries: { healthCheck: 1s:3:2, retries: 5 }
