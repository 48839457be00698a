# From the repository's root: docker build --file deploy/Dockerfile --tag worthit:0.2.0 .

FROM python:3.11-slim AS build
WORKDIR /source
COPY LICENSE README.md constraints.txt pyproject.toml ./
COPY clients clients
COPY service service
# Only what serve, export and import need: the other commands' libraries are most of the weight.
RUN python -m venv /opt/worthit \
    && /opt/worthit/bin/pip install --no-cache-dir --constraint constraints.txt \
        --requirement service/requirements.txt \
    && /opt/worthit/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/worthit worthit
COPY --from=build /opt/worthit /opt/worthit
# Listening beyond loopback makes the service refuse to start without WORTHIT_API_KEY.
ENV PATH=/opt/worthit/bin:$PATH WORTHIT_HOST=0.0.0.0 WORTHIT_PORT=8000
USER 10001:10001
# Without WORTHIT_REDIS_URL, the embedded server keeps its data under this folder.
WORKDIR /var/lib/worthit
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import httpx, os; httpx.get(f\"http://127.0.0.1:{os.environ['WORTHIT_PORT']}/readyz\", trust_env=False).raise_for_status()"]
ENTRYPOINT ["worthit"]
CMD ["serve"]
