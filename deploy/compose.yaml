# The service with Redis, Prometheus and Grafana on one machine. README.md says how to start it.
name: worthit

services:
  worthit:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: worthit:0.2.0
    environment:
      WORTHIT_API_KEY: ${WORTHIT_API_KEY:?make one with openssl rand -hex 32}
      WORTHIT_REDIS_URL: redis://redis:6379
      WORTHIT_WORKERS: ${WORTHIT_WORKERS:-2}
      WORTHIT_WATCH: ${WORTHIT_WATCH:-}
    ports: ["127.0.0.1:8000:8000"]
    networks: [default, state]
    depends_on:
      redis:
        condition: service_healthy
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 20s
    restart: unless-stopped

  redis:
    image: redis:7.4-alpine
    # Learned state is no cache: every write is on disk before its answer, and nothing is evicted.
    command: [--appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    networks: [state]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 30
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    secrets: [worthit_api_key]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?choose one for the admin user}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/worthit.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped

networks:
  # Redis has no password here, so only the service may reach it.
  state:
    internal: true

secrets:
  worthit_api_key:
    environment: WORTHIT_API_KEY

volumes:
  grafana:
  prometheus:
  redis:
