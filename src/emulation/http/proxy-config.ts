import type { Model } from '../../scenario/model.js';
import { MOST_OPEN } from './settings.js';

/** Only numbers go into a configuration. Dispatcher k is the balancer behind the path /k. */
interface Site {
  model: Model;
  port: number;
  backEnds: number[];
}

const each = (count: number, lines: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => lines(i)).join('\n');

/** Paths are relative to the prefix. One process makes all choices, and each upstream group keeps its own counts. */
export function nginxConfig({ model: { scenario }, port, backEnds }: Site): string {
  const upstream = (k: number): string => `  upstream balancer${k} {
    random two least_conn;
${backEnds.map((backEnd) => `    server 127.0.0.1:${backEnd} max_fails=0;`).join('\n')}
    keepalive ${Math.ceil(MOST_OPEN / scenario.dispatchers)};
    keepalive_requests 1000000000;
  }`;
  return `daemon off;
master_process off;
pid nginx.pid;
lock_file nginx.lock;
error_log stderr error;
events { worker_connections ${4 * MOST_OPEN}; }
http {
  access_log off;
${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `  ${name}_temp_path ${name};`).join('\n')}
  keepalive_requests 1000000000;
  proxy_http_version 1.1;
  proxy_set_header Connection "";
  proxy_next_upstream off;
  proxy_read_timeout 2d;
${each(scenario.dispatchers, upstream)}
  server {
    listen 127.0.0.1:${port} backlog=${MOST_OPEN};
${each(scenario.dispatchers, (k) => `    location = /${k} { proxy_pass http://balancer${k}; }`)}
  }
}
`;
}

/** The ids and the weight decide the hash ring, and are those that the policy `haproxy` assumes. */
export function haproxyConfig({ model: { scenario, choices, policy }, port, backEnds }: Site): string {
  const backend = (k: number): string => `backend balancer${k}
  balance random(${choices})
${backEnds.map((backEnd, i) => `  server s${i} 127.0.0.1:${backEnd} id ${i + 1} weight ${policy.argument}`).join('\n')}`;
  return `global
  nbthread 1
  maxconn ${MOST_OPEN + 100}
  no strict-limits
  noreuseport
defaults
  mode http
  retries 0
  http-reuse always
  timeout connect 10s
  timeout client 2d
  timeout server 2d
frontend jobs
  bind 127.0.0.1:${port}
${each(scenario.dispatchers, (k) => `  use_backend balancer${k} if { path /${k} }`)}
${each(scenario.dispatchers, backend)}
`;
}
