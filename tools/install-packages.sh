#!/bin/sh
# Installs the Debian packages of the named groups that are missing. With --list, only names them.
# Debian has no cocotb, so the test group takes that from conda-forge if micromamba is at hand.
set -eu

packages_of() {
    case $1 in
    libraries)
        echo libyaml-dev libjansson-dev libpcap-dev libpng-dev libcairo2-dev libkissfft-dev libuv1-dev
        # libsndfile's pkg-config file names LAME for a static link, but its package does not.
        echo libsndfile1-dev libmp3lame-dev
        # Likewise, libzip's names bzip2 and OpenSSL.
        echo libzip-dev libbz2-dev libssl-dev
        ;;
    build)
        echo gcc libc6-dev cmake ninja-build pkg-config iverilog
        packages_of libraries
        ;;
    deb) echo dpkg-dev file ;;
    wheel) echo python3 ;;
    test)
        echo g++ openocd libcmocka-dev python3 ffmpeg gtkwave time tshark gcc-arm-none-eabi \
            slurmctld slurmd slurm-client munge iproute2 parallel make verilator ghdl \
            chromium firefox-esr python3-jsonschema python3-yaml
        echo git zsh man-db sigrok-cli sysstat
        echo spi-tools python3-spidev gpiod libgpiod-dev i2c-tools libunicorn-dev
        echo gdb python3-pip python3-pytest python3-venv
        packages_of deb
        packages_of cross
        ;;
    cross)
        [ "$(uname -m)" != x86_64 ] || echo qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
        ;;
    lint)
        echo clang-format clang-tidy shellcheck flake8 mypy python3-pytest
        packages_of cross
        ;;
    fuzz) echo clang libclang-rt-dev python3 ;;
    bench) echo g++ openocd make python3 verilator ;;
    *)
        echo "unknown package group: $1" >&2
        exit 2
        ;;
    esac
}

# Only one test needs it, and that one skips without it.
install_cocotb() {
    prefix=$(cd "$(dirname "$0")/.." && pwd)/build/cocotb
    if [ -x "$prefix/bin/cocotb-config" ] || ! command -v micromamba >/dev/null; then
        return 0
    fi
    echo "Installing: cocotb, in build/cocotb" >&2
    if ! micromamba create -q -y -p "$prefix" --override-channels -c conda-forge 'cocotb=2' >&2; then
        rm -rf "$prefix"
        echo "cocotb could not be installed, so its test will be skipped." >&2
    fi
}

action=install
if [ "${1-}" = --list ]; then
    action=list
    shift
fi
wanted=
for group in "$@"; do
    wanted="$wanted $(packages_of "$group")"
done
wanted=$(echo "$wanted" | xargs)
if [ $action = list ]; then
    echo "$wanted"
    exit 0
fi
case " $* " in
*" test "*) install_cocotb ;;
esac
if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system. Install the equivalents of: $wanted" >&2
    exit 0
fi

missing=
for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing. As root, run:" >&2
        echo "  apt-get update && apt-get install --no-install-recommends$missing" >&2
        exit 1
    fi
    as_root=sudo
fi
echo "Installing:$missing" >&2
$as_root apt-get update -qq

# The tests start private copies of the daemons that they need, so none starts now or at boot.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
    trap '$as_root rm -f "$policy"' EXIT
    trap 'exit 1' HUP INT TERM
    printf '#!/bin/sh\nexit 101\n' | $as_root install -m 755 /dev/stdin "$policy"
fi
# shellcheck disable=SC2086 # one argument per package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $missing >/dev/null
# GNU parallel brings sysstat, which is named above so that it is disabled too.
for package in $missing; do
    case $package in
    munge | slurmctld | slurmd | sysstat)
        $as_root /usr/sbin/update-rc.d "$package" disable >/dev/null 2>&1 || true
        ;;
    esac
done
