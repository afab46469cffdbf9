# docker compose up --build --scale worker=4
# Settings come from the shell or from a .env file beside this one: see docs/deployment.md.

x-robustmip: &robustmip
  build:
    context: .
    args:
      BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim}
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  security_opt: ["no-new-privileges:true"]
  cap_drop: [ALL]
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  REDIS_URL: ${REDIS_URL:-redis://redis:6379}
  ROBUSTMIP_LOG_FORMAT:
  ROBUSTMIP_LOG_LEVEL:
  ROBUSTMIP_MAX_ATTEMPTS:
  ROBUSTMIP_MAX_FORMULATION_SIZE:
  ROBUSTMIP_MAX_JOB_MEMORY:
  ROBUSTMIP_MAX_THREADS:
  ROBUSTMIP_TIME_LIMIT_GRACE:
  ROBUSTMIP_WORKER_TIMEOUT:

services:
  api:
    <<: *robustmip
    # Inside its container it must listen on every address; `ports` decides who can reach it.
    command: [robustmip, serve, --host, 0.0.0.0, --port, "8000", --workers, "0", --allow-no-keys]
    ports:
      - "${ROBUSTMIP_PUBLISH:-127.0.0.1:8000}:8000"
    environment:
      <<: *settings
      ROBUSTMIP_ALLOWED_HOSTS:
      ROBUSTMIP_ALLOWED_ORIGINS:
      # The client's variable, so that the API can warn when it is set in place of the next.
      ROBUSTMIP_API_KEY:
      ROBUSTMIP_API_KEYS:
      ROBUSTMIP_EMBEDDED_REDIS_MEMORY:
      ROBUSTMIP_INTAKE_PROCESSES:
      ROBUSTMIP_MAX_BODY_SIZE:
      ROBUSTMIP_MAX_CONSTRAINTS:
      ROBUSTMIP_MAX_NESTING:
      ROBUSTMIP_MAX_NONZEROS:
      ROBUSTMIP_MAX_QUEUE_LENGTH:
      ROBUSTMIP_MAX_REQUEST_SECONDS:
      ROBUSTMIP_MAX_TIME_LIMIT:
      ROBUSTMIP_MAX_VARIABLES:
      ROBUSTMIP_MIN_FREE_DISK:
      ROBUSTMIP_RESULT_TTL:
      ROBUSTMIP_ROOT_PATH:
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200"
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *robustmip
    command: [robustmip, worker]
    environment: *settings
    healthcheck:
      test: [CMD, robustmip, worker, --check]
      interval: 30s
      timeout: 10s
      start_period: 30s

  redis:
    image: ${REDIS_IMAGE:-redis:7.4-alpine}
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MAXMEMORY:-4gb}
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 120s

volumes:
  jobs:
