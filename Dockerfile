FROM python:3.11-slim

COPY pyproject.toml requirements.txt README.md /source/
COPY shared /source/shared
COPY scheduler /source/scheduler
COPY worker /source/worker
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -r /source \
    && useradd --create-home --uid 10001 evenhand

USER evenhand
WORKDIR /home/evenhand
# Compile the kernel into the image. On a different processor it compiles again at start.
RUN python -c "from scheduler.search.warm_up import warm_up; warm_up()"

EXPOSE 8000
CMD ["evenhand", "--help"]
