FROM python:3.11-slim

COPY pyproject.toml requirements.txt README.md /source/
COPY shared /source/shared
COPY scheduler /source/scheduler
COPY worker /source/worker
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -r /source \
    && useradd --create-home --uid 10001 evenhand

# Compile the kernel into the image, where any user can read it. On a different processor it compiles again at start.
RUN python -c "from scheduler.search.warm_up import warm_up; warm_up()" \
    && chmod -R a+rX /usr/local/lib/python3.11/site-packages/scheduler/kernel/__pycache__

# By number, so that Kubernetes can tell that it is not root.
USER 10001
WORKDIR /home/evenhand

EXPOSE 8000
CMD ["evenhand", "--help"]
