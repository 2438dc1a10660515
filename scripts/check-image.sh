#!/usr/bin/env bash
# Builds the Dockerfile with buildah, which needs no engine, then renders in the image: by command and over HTTP.
# Run it as root on Debian. BASE names an image to build on; by default one is made from Debian's packages.
set -euo pipefail
cd "$(dirname "$0")/.."
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs} BUILDAH_ISOLATION=${BUILDAH_ISOLATION:-chroot}

for program in buildah debootstrap; do
  command -v $program >/dev/null || { echo "Run: apt-get install buildah debootstrap" >&2; exit 1; }
done
if [ -z "${BASE:-}" ]; then
  BASE=localhost/firstlight-base
  buildah inspect --type image $BASE >/dev/null 2>&1 || bash scripts/make-base-image.sh
fi

# Only Docker's own format keeps the health check.
buildah bud --pull-never --format docker --build-arg BASE="$BASE" --tag localhost/firstlight .
container=$(buildah from --pull-never localhost/firstlight)
trap 'buildah rm "$container" >/dev/null' EXIT

inspect() { buildah inspect --type image --format "{{range $1}}{{println .}}{{end}}" localhost/firstlight; }
mapfile -t start < <({ inspect .Docker.Config.Entrypoint; inspect .Docker.Config.Cmd; } | grep .)
health=$(inspect .Docker.Config.Healthcheck.Test | grep . | tail -n 1)

# With no engine the container shares this machine's network, so the service is kept on loopback.
buildah copy --quiet "$container" scripts/check-image-inside.js /tmp/check.mjs
buildah run --env FIRSTLIGHT_HOST=127.0.0.1 --env FIRSTLIGHT_PORT="${PORT:-18080}" \
  "$container" -- node /tmp/check.mjs "$health" "${start[@]}"
