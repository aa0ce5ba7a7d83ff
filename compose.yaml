# Vaka and PostgreSQL on one host. Put POSTGRES_PASSWORD and the AUTH_ settings in .env: see docs/production.md.
services:
  vaka:
    build: .
    restart: unless-stopped
    # Requests under way get 25 seconds.
    stop_grace_period: 30s
    depends_on:
      postgres:
        condition: service_healthy
    env_file: .env
    environment:
      DATABASE_URL: postgres://vaka@postgres/vaka
      PGPASSWORD: ${POSTGRES_PASSWORD:?}
      AUTH_ISSUER: ${AUTH_ISSUER:?}
      AUTH_AUDIENCE: ${AUTH_AUDIENCE:?}
      AUTH_JWKS_URL: ${AUTH_JWKS_URL:?}
      HOST: 0.0.0.0
      PORT: 3000
      DATA_DIR: /data
      METRICS_HOST: 0.0.0.0
      METRICS_PORT: 9464
    # For a TLS proxy and a Prometheus on this host.
    ports:
      - 127.0.0.1:3000:3000
      - 127.0.0.1:9464:9464
    volumes:
      - keys:/data

  postgres:
    image: postgres:18
    restart: unless-stopped
    # A failed statement's text and error can hold patient data.
    command: postgres -c log_min_error_statement=panic -c log_min_messages=log -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: vaka
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username vaka
      interval: 2s
      retries: 30
    volumes:
      - database:/var/lib/postgresql

volumes:
  keys:
  database:
