#!/bin/sh
# Runs a command with the checkout's own tools and Jupyter folders, so that
# the user's Jupyter set-up is neither read nor written.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
state=$root/.tools/jupyter
mkdir -p "$state"

export AUGLAG_ROOT="$root" PATH="$root/.tools/bin:$root/.tools/venv/bin:$PATH"
export JUPYTER_PATH="$root/.workspace/jupyter" JUPYTER_CONFIG_PATH="$root/.workspace/jupyter"
export JUPYTER_CONFIG_DIR="$state/config" JUPYTER_DATA_DIR="$state/data" JUPYTER_RUNTIME_DIR="$state/runtime"
export IPYTHONDIR="$state/ipython" PYTHONNOUSERSITE=1
unset JUPYTERLAB_DIR JUPYTERLAB_SETTINGS_DIR JUPYTERLAB_WORKSPACES_DIR PYTHONHOME PYTHONPATH

# Each cell is linked anew, which is much quicker without debugging tables.
GOFLAGS="$(go env GOFLAGS) -ldflags=-s"
export GOFLAGS CGO_ENABLED=0
unset GOWORK

exec "$@"
