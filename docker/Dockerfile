# The build context is target/dist, where "make package" puts the Debian package. "make image" runs both steps.
FROM debian:13-slim AS gatun
# Extra DPDK driver packages. Software ports need none. For NICs, name their drivers' packages, or librte-meta-net for all.
ARG DRIVERS=""
RUN --mount=type=bind,target=/dist \
    apt-get update \
    && apt-get install -y --no-install-recommends /dist/gatun_*.deb $DRIVERS \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*
ENV GATUN_SOCKET=/run/gatun/gatun.sock
HEALTHCHECK --interval=5s --start-period=60s CMD ["gatun", "ctl", "health"]
ENTRYPOINT ["gatun"]
CMD ["run", "/etc/gatun/gatun.conf"]

# The Linux hosts of the lab.
FROM debian:13-slim AS host
RUN apt-get update \
    && apt-get install -y --no-install-recommends iproute2 iputils-ping nftables \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*

# This stage comes last, so that a build with no --target gives the Gatun image.
FROM gatun
