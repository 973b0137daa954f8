# Put REDIS_PASSWORD (letters and digits) in .env. docs/production.md gives the first steps.
name: evenhand

x-evenhand: &evenhand
  build: .
  image: evenhand:local
  restart: unless-stopped
  init: true
  depends_on:
    redis:
      condition: service_healthy

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:?put REDIS_PASSWORD in .env}@redis:6379/0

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

  worker:
    <<: *evenhand
    command: [evenhand, worker]
    environment:
      EVENHAND_REDIS_URL: *redis-url
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, python, -m, worker.service.liveness]
      interval: 10s
      start_period: 60s

  api:
    <<: *evenhand
    command: [evenhand, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      EVENHAND_REDIS_URL: *redis-url
      EVENHAND_METRICS_TOKEN: ${METRICS_TOKEN:-}
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 60s

volumes:
  redis-data:
