#!/bin/sh
# Uses the last commit as a stranger would: go get into a new module, and go
# install. Git is told to fetch the module from this checkout.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
module=$(sed -n 's/^module //p' "$root/go.mod")
commit=$(git -C "$root" rev-parse HEAD)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

export GOPRIVATE="$module" GOBIN="$folder/bin" GOWORK=off CGO_ENABLED=0
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$root.insteadOf" GIT_CONFIG_VALUE_0="https://$module"

cat >main.go <<PROGRAM
package main

import (
	"context"
	"fmt"

	"$module/lagrangian"
)

func main() {
	square := func(x []float64) float64 { return x[0] * x[0] }
	p, _ := lagrangian.NewProblem(lagrangian.Definition{
		Start: []float64{5}, Lower: []float64{2}, Objective: lagrangian.Function{Func: square},
	})
	r, _ := lagrangian.Solve(context.Background(), p, nil, nil)
	fmt.Printf("%v at %.4f\n", r.Status, r.X[0])
}
PROGRAM
go mod init stranger
go get "$module/lagrangian@$commit"
go run . | grep -x 'solved at 2.0000'

go install "$module/cmd/auglag@$commit"
bin/auglag solve greedy-3 | grep -x 'default on greedy-3: solved'
