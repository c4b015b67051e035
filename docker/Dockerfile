# Build from the checkout's root: docker build --file docker/Dockerfile --tag open-ctc .

FROM python:3.11-slim-bookworm AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
# The libraries first, so that a change in our code does not install them again.
COPY pyproject.toml ./
COPY requirements/dev.lock requirements/
RUN uv venv /opt/ctc && uv pip install --python /opt/ctc --compile-bytecode --no-cache \
    --constraints requirements/dev.lock --requirements pyproject.toml
# Building the wheel builds the console, with a Node that stays in this stage.
COPY . .
RUN uv pip install --python /opt/ctc --compile-bytecode --no-cache --no-deps \
    --build-constraints requirements/dev.lock .

FROM python:3.11-slim-bookworm
# The wheel of osmium needs Expat from the system. The image has the other wheels' libraries already.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -r /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data ctc \
    && install --directory --owner ctc --group ctc --mode 700 /data
COPY --from=build /opt/ctc /opt/ctc
ENV PATH=/opt/ctc/bin:$PATH CTC_DATA=/data PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
EXPOSE 8000
CMD ["ctc", "demo", "--host", "0.0.0.0"]
