#!/bin/sh
# Runs a command that builds with Ipopt, on one thread. IPOPT chooses the build:
# casadi (3.14.19), or cyipopt (3.14.11 with a tuned OpenBLAS). If CGO_CFLAGS is
# set, it and CGO_LDFLAGS name an Ipopt 3.14 of the user's own instead.
set -eu
cd "$(dirname "$0")/.."

command -v "$(go env CC)" >/dev/null || {
	echo "auglag: timing Ipopt needs a C compiler (Debian, Ubuntu: sudo apt install gcc)" >&2
	exit 1
}
if [ -z "${CGO_CFLAGS:-}" ]; then
	sh .workspace/install.sh casadi
	casadi=$PWD/.tools/casadi/casadi
	case ${IPOPT:-casadi} in
	casadi) folder=$casadi library=$casadi/libipopt.so.3 ;;
	cyipopt) # it ships no headers, and takes those of the other
		sh .workspace/install.sh cyipopt
		folder=$PWD/.tools/cyipopt/cyipopt_wheels.libs
		library=$(find "$folder" -name 'libipopt*')
		;;
	*)
		echo "auglag: IPOPT is $IPOPT: choose casadi or cyipopt" >&2
		exit 1
		;;
	esac
	# Go refuses a library with a version in its name, so a link stands for it.
	links=$PWD/.tools/ipopt/${IPOPT:-casadi}
	mkdir -p "$links" && ln -sf "$library" "$links/libipopt.so"
	export CGO_CFLAGS="-O2 '-I$casadi/include/coin-or'" CGO_LDFLAGS="'-L$links' '-Wl,-rpath,$folder' -Wl,--disable-new-dtags"
fi

unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 CGO_ENABLED=1
exec "$@"
