# What the scripts share: installing what is missing, and building. Sourcing it moves to the root of the checkout.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

declare -A packages_for=(
    [build]="ca-certificates gcc libc6-dev cmake ninja-build pkgconf libmodbus-dev libmosquitto-dev libexpat1-dev
             libcurl4-openssl-dev libcjson-dev libsqlite3-dev libmicrohttpd-dev libinih-dev libsodium-dev zlib1g-dev
             libgnutls28-dev libssl-dev libsystemd-dev"
    [package]="dpkg-dev"
    [container]="debootstrap systemd-container iproute2 python3 cmake"
    [unit]="libcmocka-dev"
    [linuxcnc]="libboost-python1.74.0 libpython3.11 libedit2 libtirpc3 libudev1 iproute2"
    [system]="sqlite3 mosquitto mosquitto-clients chromium-headless-shell fonts-dejavu-core openssl python3 dpkg-dev"
    [lint]="clang-format clang-tidy shellcheck"
    [fuzz]="clang libclang-rt-dev"
)

say() {
    printf '== %s\n' "$*" >&2
}

fail() {
    printf '%s: error: %s\n' "$0" "$*" >&2
    exit 2
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        command -v sudo >/dev/null || fail "installing packages needs root or sudo; as root, run: $*"
        sudo "$@"
    fi
}

is_installed() {
    dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null
}

# The oldest that package.json allows.
has_recent_node() {
    node -e 'const [major, minor] = process.versions.node.split(".").map(Number);
             process.exit(major > 18 || (major === 18 && minor >= 19) ? 0 : 1)' 2>/dev/null
}

apt_install() {
    say "Installing $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
    # One unreachable package source fails the update, and need not matter.
    as_root "${apt[@]}" update || say "Going on with the package lists that there are"
    as_root "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
}

# install_missing PURPOSE..., each a key of packages_for. Node is always among them.
install_missing() {
    local purpose package packages=() missing=()
    for purpose in "$@"; do
        for package in ${packages_for[$purpose]}; do
            packages+=("$package")
        done
    done
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian, so nothing is installed. Needed: Node 18.19, npm, ${packages[*]}"
        return
    fi
    for package in "${packages[@]}"; do
        # Debian has a libcurl for each TLS library, and installing one removes the other.
        if [[ $package == libcurl4-* ]] && pkg-config --exists libcurl 2>/dev/null; then
            continue
        fi
        is_installed "$package" || missing+=("$package")
    done
    # Node from another source brings its own npm, and conflicts with Debian's.
    if ! has_recent_node; then
        PATH=/usr/bin:$PATH
        has_recent_node || missing+=(nodejs)
    fi
    if ! has_recent_node || ! command -v npm >/dev/null; then
        is_installed npm || missing+=(npm)
    fi
    if ((${#missing[@]} > 0)); then
        apt_install "${missing[@]}"
        hash -r
    fi
    has_recent_node || fail "Node 18.19 or later is needed, and this is $(node --version)"
}

# LinuxCNC: its interpreter rs274, against which the NC reader is tested, and the controller itself. Its package would
# bring a whole desktop with it, so the little that is needed is only unpacked, into build/rs274. Where that fails, the
# tests that need it are listed as skipped.
unpack_linuxcnc() {
    if [[ -x build/rs274/usr/bin/linuxcncrsh ]] || ! command -v apt-get >/dev/null; then
        return
    fi
    local package missing=() download
    local wanted=('./usr/lib/lib*.so.*' ./usr/lib/linuxcnc/modules ./usr/share/linuxcnc/linuxcnc.nml
        ./usr/bin/{rs274,linuxcncsvr,linuxcncrsh,milltask,io,rtapi_app,halcmd,halrmt,halsampler,halstreamer})
    for package in ${packages_for[linuxcnc]}; do
        is_installed "$package" || missing+=("$package")
    done
    download=$(mktemp --directory)
    chmod a+rwx "$download"
    mkdir -p build/rs274
    # Installing also fetches the package lists, which a fresh machine lacks.
    if ((${#missing[@]} > 0)) || ! apt-cache show linuxcnc-uspace >/dev/null 2>&1; then
        (apt_install "${missing[@]}") || missing=(failed)
    fi
    # Without its permissions, since rtapi_app would otherwise be setuid root.
    if [[ ${missing[0]:-} == failed ]] || ! (cd "$download" && apt-get -qq download linuxcnc-uspace) ||
        ! dpkg-deb --fsys-tarfile "$download"/*.deb |
        tar --extract --no-same-permissions --directory build/rs274 --wildcards "${wanted[@]}"; then
        say "LinuxCNC could not be fetched, so the tests that need it will be skipped"
    fi
    rm -r "$download"
}

# Compilers and linters are short-lived and spend a fifth of their time on page faults, which huge pages spare them.
with_huge_pages() {
    GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216:glibc.malloc.mmap_threshold=33554432 "$@"
}

# Prometheus's checker of metrics and rules. Installing its package would start a server, so it too is only unpacked.
unpack_promtool() {
    if [[ -x build/promtool/usr/bin/promtool ]] || ! command -v apt-get >/dev/null; then
        return
    fi
    local download
    download=$(mktemp --directory)
    chmod a+rwx "$download"
    mkdir -p build/promtool
    if ! (cd "$download" && apt-get -qq download prometheus) ||
        ! dpkg-deb --fsys-tarfile "$download"/*.deb | tar --extract --directory build/promtool ./usr/bin/promtool; then
        say "promtool could not be fetched, so the checks that need it will be skipped"
    fi
    rm -r "$download"
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1 generator=(-G Ninja)
    shift
    if [[ -f $folder/CMakeCache.txt ]]; then
        generator=()
        # A cache is tied to the place where it was made, and the checkout may have been moved or copied since.
        if [[ ! $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$folder/CMakeCache.txt") -ef . ]]; then
            generator=(--fresh -G Ninja)
        fi
    fi
    cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

# compile FOLDER TARGET. The output is shown on a terminal, where it is one line of progress, and after a failure.
compile() {
    local command=(with_huge_pages cmake --build "$1" --parallel "$(nproc)" --target "$2") output
    if [[ -t 2 ]]; then
        "${command[@]}" >&2
    elif ! output=$("${command[@]}" 2>&1); then
        grep -v '^\[[0-9]*/[0-9]*\] ' <<<"$output" >&2
        return 1
    fi
}

# The daemon under the thread sanitizer, which cannot be joined with the others.
build_thread_sanitized() {
    configure build-tsan -DCUTWATCH_SANITIZE=thread && compile build-tsan cutwatch
}

# The AddressSanitizer of GCC 12 and clang 14 crashes at random on kernels that randomise more address bits than
# it expects.
without_address_randomisation() {
    if setarch --addr-no-randomize true 2>/dev/null; then
        setarch --addr-no-randomize "$@"
    else
        "$@"
    fi
}

# Translates TypeScript programs under tests/ into build/typescript/, since Node before 22 cannot run them as they are.
bundle_for_node() {
    node_modules/.bin/esbuild "$@" --bundle --platform=node --target=node18 --format=esm --packages=external \
        --sourcemap=inline --outbase=tests --outdir=build/typescript --out-extension:.js=.mjs --log-level=warning
}
