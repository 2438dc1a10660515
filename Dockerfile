# Debian 13 ships a lavapipe that Dawn accepts, so the image renders with or without a GPU.
ARG BASE=node:22-trixie-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# The webgpu package carries Dawn for every platform; only this one's is kept.
RUN npm run build \
 && npm prune --omit=dev --ignore-scripts \
 && find node_modules/webgpu/dist -mindepth 1 -maxdepth 1 ! -name "linux-$(node -p process.arch)" -exec rm -r {} +

FROM ${BASE}
# NVIDIA's Vulkan driver, which its container toolkit mounts, needs libegl1 and libxext6.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      libvulkan1 mesa-vulkan-drivers libegl1 libxext6 redis-server ffmpeg tini fontconfig fonts-dejavu-core \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --create-home firstlight \
 && install -d -o firstlight -g firstlight /data \
 && ln -s /app/dist/server/cli/main.js /usr/local/bin/firstlight
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist

# Mesa keeps its shader cache under HOME.
ENV NODE_ENV=production \
    HOME=/home/firstlight \
    FIRSTLIGHT_HOST=0.0.0.0 \
    FIRSTLIGHT_PORT=8080 \
    FIRSTLIGHT_DATA=/data \
    NVIDIA_DRIVER_CAPABILITIES=graphics,utility
USER 10001
# Mesa's cache then holds the common shaders, for any processor with the same instructions as this one.
RUN node /app/dist/jobs/render/precompile.js
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.FIRSTLIGHT_PORT}/readyz`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "-s", "--", "firstlight"]
CMD ["serve"]
