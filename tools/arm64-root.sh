#!/bin/sh
# Unpacks Debian's arm64 builds of the libraries into a folder, for cmake/aarch64.cmake.
# It keeps its own package lists, so it needs no root and changes nothing on this system.
set -eu
packages="$("$(dirname "$0")/install-packages.sh" --list libraries) libcmocka-dev"
work=$(realpath -m "$1.part")
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/root"
: >"$work/status"

apt_get() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Acquire::Languages=none \
        -o APT::Sandbox::User="$(id -un)" -o Dir::State="$work" \
        -o Dir::State::status="$work/status" -o Dir::Cache="$work/cache" "$@"
}

echo "Fetching arm64 libraries into $1" >&2
apt_get update
# shellcheck disable=SC2086 # one argument per package
apt_get install -y --download-only --no-install-recommends $packages
for package in "$work"/cache/archives/*.deb; do
    case ${package##*/} in
    # The cross compiler has its own, and the two sets of headers do not mix.
    libc6-dev_* | linux-libc-dev_*) ;;
    lib* | zlib* | *-dev_*) dpkg-deb -x "$package" "$work/root" ;;
    esac
done
rm -rf "${1:?}"
mv "$work/root" "$1"
touch "$1"
