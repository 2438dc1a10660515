#!/usr/bin/env bash
# Makes localhost/firstlight-base, a stand-in for the official Node image: a minimal Debian 13 with this machine's Node.
# It is for machines that reach Debian's packages but no image registry. Needs root, buildah and debootstrap.
set -euo pipefail
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs} BUILDAH_ISOLATION=${BUILDAH_ISOLATION:-chroot}

container=$(buildah from scratch)
trap 'buildah rm "$container" >/dev/null' EXIT
root=$(buildah mount "$container")

debootstrap --variant=minbase --include=ca-certificates,libstdc++6,libatomic1 trixie "$root" ${DEBIAN_MIRROR:-}
rm -f "$root"/var/cache/apt/archives/*.deb

install -D "$(node -p process.execPath)" "$root/usr/local/bin/node"
mkdir -p "$root/usr/local/lib/node_modules"
cp -r "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"

# npm in the build must trust the same certificate authorities as npm on this machine.
if [ -n "${NODE_EXTRA_CA_CERTS:-}" ]; then
  install -D -m 644 "$NODE_EXTRA_CA_CERTS" "$root/usr/local/share/extra-ca.pem"
  buildah config --env NODE_EXTRA_CA_CERTS=/usr/local/share/extra-ca.pem "$container"
fi

buildah commit --quiet "$container" localhost/firstlight-base
