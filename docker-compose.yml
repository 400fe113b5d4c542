# Set POSTGRES_PASSWORD in .env, then run `docker compose up --build`.
services:
  annotate:
    build: .
    env_file:
      - path: .env
        required: false
    environment:
      ANNOTATE_HOST: 0.0.0.0
      ANNOTATE_PORT: "8000"
      # Links must name the published port, not the one inside the container.
      ANNOTATE_PUBLIC_URL: ${ANNOTATE_PUBLIC_URL:-http://localhost:${ANNOTATE_PORT:-8000}}
      ANNOTATE_DATA_DIR: /data
      ANNOTATE_DATABASE_URL: postgresql://annotate@postgres/annotate
      # Not in the URL, where some characters would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    ports:
      - "127.0.0.1:${ANNOTATE_PORT:-8000}:8000"
    volumes:
      - files:/data
    depends_on:
      postgres:
        condition: service_healthy
    # The image brings its own health check, on /readyz.
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:16
    user: postgres
    environment:
      POSTGRES_USER: annotate
      POSTGRES_DB: annotate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first-run server answers on the socket before it is done.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=annotate]
      interval: 5s
      timeout: 5s
      start_period: 60s
    shm_size: 256mb
    restart: unless-stopped

volumes:
  database:
  files:
