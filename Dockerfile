FROM python:3.11-slim AS build
WORKDIR /source
RUN python -m venv /opt/gpssteer
COPY requirements.txt ./
RUN /opt/gpssteer/bin/pip install --no-cache-dir --no-deps -r requirements.txt
COPY pyproject.toml hatch_build.py README.md ./
COPY app app
COPY migrations migrations
RUN /opt/gpssteer/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home gpssteer && install -d -o gpssteer /data
COPY --from=build /opt/gpssteer /opt/gpssteer
# Without another URL, it serves a SQLite file: mount a volume on /data.
ENV PATH=/opt/gpssteer/bin:$PATH GPSSTEER_DATABASE_URL=sqlite:////data/gpssteer.sqlite
USER 10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=60s \
    CMD ["python", "-m", "gpssteer", "ready", "--port", "8000"]
ENTRYPOINT ["gpssteer"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
