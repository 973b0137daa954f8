# Put REDIS_PASSWORD and POSTGRES_PASSWORD (letters and digits) in .env. docs/production.md gives the first steps.
name: evenhand

x-evenhand: &evenhand
  image: evenhand:local
  pull_policy: never
  restart: unless-stopped
  init: true
  depends_on:
    redis:
      condition: service_healthy
    postgres:
      condition: service_started

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:?put REDIS_PASSWORD in .env}@redis:6379/0
x-archive: &archive postgresql://evenhand:${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}@postgres:5432/evenhand

services:
  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --port
      - "6379"
      - --dir
      - /data
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?put REDIS_PASSWORD in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?put REDIS_PASSWORD in .env}
    volumes:
      - redis-data:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: evenhand
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}
    volumes:
      - archive-data:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432"]
      interval: 5s

  worker:
    <<: *evenhand
    command: [evenhand, worker]
    environment:
      EVENHAND_REDIS_URL: *redis-url
      EVENHAND_ARCHIVE: *archive
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, python, -m, worker.service.liveness]
      interval: 10s
      start_period: 60s

  api:
    <<: *evenhand
    build: . # only here: two services that build one tag race each other
    command: [evenhand, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      EVENHAND_REDIS_URL: *redis-url
      EVENHAND_ARCHIVE: *archive
      EVENHAND_METRICS_TOKEN: ${METRICS_TOKEN:-}
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')
      interval: 10s
      start_period: 60s

volumes:
  archive-data:
  redis-data:
