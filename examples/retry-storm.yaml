# yaml-language-server: $schema=../scenario.schema.json
# A burst of 3 seconds pushes the queues past the deadline. Each timeout brings a retry while the server still
# works on the first attempt, and the retries keep the fleet overloaded for good. A budget ends the storm.
#   supermarket sweep examples/retry-storm.yaml --html report.html
servers: 40
rate: 1200
service: 20ms
latency: 0.2ms
policy: least-conn
deadline: 200ms
retries: 3
events:
  - { at: 3s, for: 3s, rate: 2 }
duration: 15s
variants:
  no budget:
  budget of 10%: { retryBudget: 10% }
