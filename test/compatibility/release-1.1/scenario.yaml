servers: 9
cores: 2
dispatchers: 3
zones: 3
zoneLatency: 1ms
rate: 400
service: p50=15ms,p99=90ms
policy: least-conn
discipline: ps
latency: 200us
queueLimit: 20
deadline: 300ms
retries: 2
backoff: 10ms
retryBudget: 20%
hedge: 80ms
attemptSize: fresh
eject: 5:1s
healthCheck: 500ms:2:1
events:
  - { at: 1s, for: 1s, zone: 2, state: down }
  - { at: 2s, for: 500ms, rate: 1.5 }
warmup: 1s
duration: 4s
replications: 4
seed: 7
