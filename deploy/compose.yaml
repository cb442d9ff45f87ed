# export NATS_USER=supermarket NATS_PASSWORD=$(openssl rand -hex 16)
# docker compose -f deploy/compose.yaml up --build --scale worker=4
services:
  broker:
    image: nats:2.15-alpine
    command: [--config, /etc/supermarket/nats.conf]
    environment:
      QUOTED_PASSWORD: '"${NATS_PASSWORD:?Set NATS_PASSWORD}"'
      # By default, batches make the broker spend half its time collecting garbage.
      GOGC: "1000"
      GOMEMLIMIT: 1GiB
    volumes:
      - ./nats.conf:/etc/supermarket/nats.conf:ro
    # Add TLS to nats.conf before you open this port to a network.
    ports:
      - 127.0.0.1:4222:4222
    user: "1000:1000"
    restart: unless-stopped

  worker:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [worker, --nats, "nats://broker:4222", --threads, "${THREADS:-1}"]
    environment:
      NATS_USER: supermarket
      NATS_PASSWORD: ${NATS_PASSWORD:?Set NATS_PASSWORD}
    depends_on: [broker]
    deploy:
      replicas: 2
    read_only: true
    cap_drop: [ALL]
    # A worker that starts before the broker listens exits, and is started again.
    restart: unless-stopped
