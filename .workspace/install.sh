#!/bin/sh
# Installs the named parts of the workspace into .tools/. A part that is
# already there in the pinned version costs nothing and needs no network.
set -eu
cd "$(dirname "$0")/.."

GOIMPORTS=golang.org/x/tools/cmd/goimports@v0.53.0
GOPLS=golang.org/x/tools/gopls@v0.23.0
GOLANGCI_LINT=github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GONB=github.com/janpfeifer/gonb # in the version of go.mod, which package nb talks to
PYTHON=${PYTHON:-python3}
OLDEST_PYTHON=3.10

export GOBIN="$PWD/.tools/bin" GOWORK=off CGO_ENABLED=0

fail() {
	echo "auglag: $*" >&2
	exit 1
}

# once FILE VERSION COMMAND... runs the command unless it has already made
# .tools/FILE in that version. An interrupted command is run again.
once() {
	file=.tools/$1 stamp=.tools/installed/${1##*/} version=$2
	shift 2
	if [ -e "$file" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$version" ]; then
		return
	fi
	echo "Installing ${file##*/} into .tools/ (first time only) ..." >&2
	rm -f "$stamp"
	"$@" || fail "could not install ${file##*/}: see above, check the network, and run make again"
	mkdir -p .tools/installed
	echo "$version" >"$stamp"
}

require_go() {
	oldest=$(sed -n 's/^go //p' go.mod)
	command -v go >/dev/null ||
		fail "Go is missing: install Go $oldest or later from https://go.dev/dl and put it on PATH"
	go list -m >/dev/null ||
		fail "this Go cannot build the project: install Go $oldest or later from https://go.dev/dl"
}

require_python() {
	command -v "$PYTHON" >/dev/null ||
		fail "Python is missing: install Python $OLDEST_PYTHON or later (Debian, Ubuntu: sudo apt install python3-venv; macOS: brew install python)"
	"$PYTHON" -c "import sys; sys.exit(sys.version_info < ($(echo $OLDEST_PYTHON | tr . ,)))" ||
		fail "$PYTHON is older than $OLDEST_PYTHON: name a newer one, as in make lab PYTHON=python3.12"
	"$PYTHON" -c 'import venv, ensurepip' 2>/dev/null ||
		fail "Python's venv module is missing: install it (Debian, Ubuntu: sudo apt install python3-venv)"
}

pip_install() {
	"$(cd .tools && pwd -P)/venv/bin/python" -m pip install --quiet --disable-pip-version-check --require-virtualenv --requirement "$1"
}

new_venv() {
	require_python
	"$PYTHON" -m venv --clear .tools/venv && pip_install .workspace/requirements.txt
}

# The kernel is built inside a copy of GoNB's module, with the dependencies that it pins.
build_kernel() (
	go mod download $GONB || exit
	gonb=$(go list -m -f '{{.Dir}}' $GONB) copy=$(mktemp -d)
	trap 'rm -rf "$copy"' EXIT
	for part in go.mod go.sum common gonbui internal version; do
		cp -R "$gonb/$part" "$copy" && chmod -R u+w "$copy" || exit
	done
	cp -R .workspace/kernel/. "$copy" && go install -C "$copy" -trimpath ./cmd/auglag-kernel
)

# gopls keeps what it has type-checked on disk, which spares the first completion the wait.
warm_gopls() {
	.tools/bin/gopls check lagrangian/nb/example_test.go >/dev/null
	touch .tools/completion
}

# The package's own pounce command starts Python and imports SciPy first, which
# would count in every timing. So the program behind it goes on PATH.
install_pounce() {
	pip_install .workspace/requirements-pounce.txt && mkdir -p .tools/bin &&
		(cd .tools/bin && ln -sf ../venv/lib/python3*/site-packages/pounce/bin/pounce pounce && ./pounce -v >/dev/null)
}

# unpack NAME puts a pinned wheel, for the libraries in it, into .tools/NAME.
unpack() {
	rm -rf ".tools/$1" && .tools/venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
		--only-binary :all: --target ".tools/$1" --requirement ".workspace/requirements-$1.txt"
}

install_part() {
	case $1 in
	jupyter)
		# A venv dies with the Python that made it, and its scripts with a move of the checkout.
		.tools/venv/bin/python -c '' 2>/dev/null || rm -f .tools/installed/jupyter-lab
		once venv/bin/jupyter-lab "$(cd .tools && pwd -P) $(cksum <.workspace/requirements.txt)" new_venv
		;;
	checkers)
		once venv/bin/mypy "$(cksum <.workspace/requirements-checks.txt)" pip_install .workspace/requirements-checks.txt
		;;
	pounce)
		once bin/pounce "$(cksum <.workspace/requirements-pounce.txt)" install_pounce
		;;
	casadi | cyipopt)
		install_part jupyter
		once "$1" "$(cksum <".workspace/requirements-$1.txt")" unpack "$1"
		;;
	pyomo)
		once venv/bin/pyomo "$(cksum <.workspace/requirements-pyomo.txt)" pip_install .workspace/requirements-pyomo.txt
		;;
	kernel)
		once bin/auglag-kernel "$(grep "$GONB " go.mod) $(cat .workspace/kernel/*/*/*.go | cksum)" build_kernel
		once bin/goimports $GOIMPORTS go install $GOIMPORTS
		once bin/gopls $GOPLS go install $GOPLS
		;;
	completion)
		once completion "$GOPLS $(go version) $(cksum <go.mod)" warm_gopls
		;;
	golangci-lint)
		once bin/golangci-lint $GOLANGCI_LINT go install $GOLANGCI_LINT
		;;
	packages)
		# A cell then finds every package downloaded and compiled.
		go mod download || fail "could not download the Go modules: check the network and run make again"
		go build ./...
		;;
	*) fail "no part is called $1" ;;
	esac
}

case $PWD in
*:*) fail "a colon in $PWD cannot go on PATH: move the checkout to a folder without one" ;;
esac
require_go
mkdir -p .tools
for part; do
	install_part "$part"
done
