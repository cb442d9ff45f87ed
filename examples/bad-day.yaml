# yaml-language-server: $schema=../scenario.schema.json
# 60 pods with 4 slots each, behind 12 sidecars in 3 zones. Which policy copes best with each incident?
#   supermarket sweep examples/bad-day.yaml --html report.html
servers: 60
cores: 4
dispatchers: 12
zones: 3
latency: 0.3ms
zoneLatency: 1.2ms
rate: 3000
service: p50=8ms,p99=90ms
retries: 2
eject: 5:30s
duration: 20s
vary:
  events:
    - at=5s,for=10s,servers=0,speed=0.2
    - at=5s,for=10s,zone=0,state=down
    - at=5s,for=10s,rate=2
  policy: [round-robin, envoy, least-conn, peak-ewma]
