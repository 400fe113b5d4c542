FROM python:3.13-slim AS build
WORKDIR /source
RUN python -m venv /opt/annotate
COPY requirements/runtime.txt requirements/
RUN /opt/annotate/bin/pip install --no-cache-dir --requirement requirements/runtime.txt
COPY . .
RUN /opt/annotate/bin/pip install --no-cache-dir --no-deps .

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --create-home annotate \
    && install --directory --owner annotate --group annotate --mode 700 /data
COPY --from=build /opt/annotate /opt/annotate
ENV PATH=/opt/annotate/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    ANNOTATE_HOST=0.0.0.0 \
    ANNOTATE_PORT=8000 \
    ANNOTATE_DATA_DIR=/data
USER 10001:10001
WORKDIR /home/annotate
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["python", "-c", \
    "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['ANNOTATE_PORT'])); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["annotate-ws"]
CMD ["serve"]
