# Put POSTGRES_PASSWORD in .env, then: docker compose up -d. See docs/operations.md.

x-logging: &logging
  driver: local # it rotates

x-gpssteer: &gpssteer
  build: .
  environment:
    GPSSTEER_DATABASE_URL: postgresql://gpssteer@db/gpssteer
    # Kept out of the URL, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}
    # The other settings come from .env or the shell. An empty one keeps its default.
    GPSSTEER_DATABASE_POOL_SIZE: ${GPSSTEER_DATABASE_POOL_SIZE:-}
    GPSSTEER_TIMER_S: ${GPSSTEER_TIMER_S:-}
    GPSSTEER_WRITES_PER_S: ${GPSSTEER_WRITES_PER_S:-}
    GPSSTEER_WARM_IMPORTS: ${GPSSTEER_WARM_IMPORTS:-}
    GPSSTEER_LOG_LEVEL: ${GPSSTEER_LOG_LEVEL:-}
    GPSSTEER_CORS_ORIGINS: ${GPSSTEER_CORS_ORIGINS:-}
    GPSSTEER_ROOT_PATH: ${GPSSTEER_ROOT_PATH:-}
    GPSSTEER_NOTIFY_URLS: ${GPSSTEER_NOTIFY_URLS:-}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: *logging

services:
  db:
    image: postgres:17
    environment:
      POSTGRES_USER: gpssteer
      POSTGRES_DB: gpssteer
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it first sets itself up, the server answers on its Unix socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, gpssteer, --dbname, gpssteer]
      interval: 5s
      timeout: 5s
      retries: 24
    restart: unless-stopped
    logging: *logging

  migrate:
    <<: *gpssteer
    command: [migrate]
    healthcheck:
      disable: true
    depends_on:
      db:
        condition: service_healthy

  gpssteer:
    <<: *gpssteer
    hostname: gpssteer # alarms about the clock name it, and the default changes with each container
    command: [serve, --host, 0.0.0.0, --port, "8000", --workers, "2"]
    ports:
      - "127.0.0.1:8000:8000" # add TLS before you open it to a network
    depends_on:
      migrate:
        condition: service_completed_successfully
    stop_grace_period: 45s
    restart: unless-stopped

volumes:
  database:
