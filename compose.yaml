# An API, Redis and any number of workers that share one volume:
#   FIRSTLIGHT_TOKEN=secret docker compose up --build --scale worker=3
x-firstlight: &firstlight
  build: .
  restart: unless-stopped
  # Time for a running job to finish or go back to the queue.
  stop_grace_period: 60s
  volumes:
    - data:/data
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *firstlight
    command: serve --workers 0
    ports:
      - '8080:8080'
    environment:
      FIRSTLIGHT_REDIS: redis://redis:6379
      FIRSTLIGHT_TOKEN: ${FIRSTLIGHT_TOKEN:?Choose a token for the API}

  worker:
    <<: *firstlight
    command: worker
    environment:
      FIRSTLIGHT_REDIS: redis://redis:6379
    # A worker has no HTTP port. The API's /readyz reports on it.
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - queue:/data
    healthcheck:
      test: ['CMD', 'redis-cli', 'ping']
      interval: 5s

volumes:
  data:
  queue:
