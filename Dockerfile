# Any image whose `python` is 3.11 to 3.14, with venv and glibc.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
RUN python -m venv /opt/robustmip
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY robustmip robustmip
COPY worker worker
COPY app app
RUN /opt/robustmip/bin/pip install --no-cache-dir --disable-pip-version-check --constraint constraints.txt .

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --user-group --create-home robustmip \
    && install -d -o robustmip -g robustmip -m 700 /data
COPY --from=build /opt/robustmip /opt/robustmip
ENV PATH=/opt/robustmip/bin:/usr/local/bin:/usr/bin:/bin PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /home/robustmip
EXPOSE 8000
# The whole service in one container. It needs ROBUSTMIP_API_KEYS, and a volume on /data.
CMD ["robustmip", "serve", "--host", "0.0.0.0", "--data-dir", "/data"]
