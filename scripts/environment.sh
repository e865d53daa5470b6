# Sourced by the other scripts: `activate FILE` brings .venv up to the pins in envs/FILE.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

find_python() {
    local candidate
    for candidate in ${PYTHON:-} python3 python python3.13 python3.12 python3.11; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "copulanet needs Python 3.11 or newer. Install it, or name it: PYTHON=/path/to/python" >&2
    return 1
}

activate() {
    local pins=$root/envs/$1 stamp=$venv/installed-$1 wanted python
    wanted="$root $(cat "$pins" "$root/pyproject.toml" | cksum)"
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Setting up $venv (once, a few minutes)" >&2
        if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
            python=$(find_python)
            "$python" -m venv --clear "$venv"
        fi
        "$venv/bin/python" -m pip install --quiet --no-deps --requirement "$pins" >&2
        "$venv/bin/python" -m pip install --quiet --no-deps --editable "$root" >&2
        echo "$wanted" >"$stamp"
    fi
    export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
}
