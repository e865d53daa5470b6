# Sourced by the other scripts: `activate FILE` brings .venv up to the pins in envs/FILE.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

# Where every compiled pin has a wheel. Check `has_wheels` and the README too after scripts/pin.
needs="copulanet's pinned packages need Python 3.11, 3.12 or 3.13, on Linux with glibc 2.28 or newer
(x86-64 or ARM64) or on macOS 12 or newer with Apple silicon."
remedy="On such a machine, name the Python: PYTHON=/path/to/python3.13 $0"

has_wheels() {
    "$1" -c '
import platform, sys, sysconfig

def at_least(version, *least):
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit()) >= least

machine, (libc, libc_version) = platform.machine(), platform.libc_ver()
linux = machine in ("x86_64", "aarch64") and libc == "glibc" and at_least(libc_version, 2, 28)
mac = machine == "arm64" and at_least(platform.mac_ver()[0], 12)
usual = platform.python_implementation() == "CPython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
sys.exit(not ((linux or mac) and usual and (3, 11) <= sys.version_info[:2] <= (3, 13)))
' 2>/dev/null
}

find_python() {
    local candidate
    for candidate in python3 python python3.13 python3.12 python3.11; do
        if has_wheels "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    fail "No suitable Python was found on this $(uname -sm)."
}

fail() {
    printf '%s\n' "$1" "$needs" "$remedy" >&2
    exit 1
}

# The same for a Python and for an environment that was made from it.
origin() {
    "$1" -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)' 2>/dev/null
}

make_venv() {
    local python=${PYTHON:-}
    if [ -n "$python" ]; then
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
            fail "PYTHON=$python is not a Python 3.11 or newer."
        has_wheels "$python" || echo "Some pins have no wheel for $python: pip will try to build them." >&2
    elif has_wheels "$venv/bin/python"; then
        python=$venv/bin/python
    else
        python=$(find_python) || exit 1
    fi
    if [ "$(origin "$python")" != "$(origin "$venv/bin/python")" ] ||
        ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        # The environment's own Python would be deleted under it.
        python=$("$python" -c 'import sys; print(sys._base_executable)')
        "$python" -m venv --clear "$venv" >&2 || fail "$python could not make $venv; it says why above."
    fi
}

activate() {
    local pins=$root/envs/$1 stamp=$venv/installed-$1 wanted
    local install=("$venv/bin/python" -m pip install --quiet --no-deps)
    wanted="$root $(cat "$pins" "$root/pyproject.toml" | cksum)"
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        make_venv
        echo "Setting up $venv (once, a few minutes)" >&2
        { "${install[@]}" --requirement "$pins" && "${install[@]}" --editable "$root"; } >&2 ||
            fail "The install failed; pip says why above. If it was the network, just run this again."
        echo "$wanted" >"$stamp"
    fi
    export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
}
