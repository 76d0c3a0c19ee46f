package ampl

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Answer does a solver's part for AMPL, Pyomo or JuMP. It loads STUB.nl, calls
// solve on the problem, and writes the outcome to STUB.sol, with AMPL's result
// codes and its signs for the duals. The stub may end in .nl.
//
// An error from solve goes into STUB.sol as a failure. Answer returns the
// message that it wrote there, or an error if it wrote no file. The context can
// cancel the loading.
func Answer(ctx context.Context, stub string, solve func(*lagrangian.Problem) (*lagrangian.Result, error)) (message string, err error) {
	stub, path := stubAndPath(stub)
	o := (&Options{Context: ctx}).withName(filepath.Base(stub))
	var read *nlfile.Stub
	p, err := await(o, func() (_ *nlp.Model, err error) {
		if read, err = readNL(path, o); err != nil {
			return nil, err
		}
		return read.Model, nil
	})
	if err != nil {
		return "", err
	}

	const solver = "auglag: "
	var answer *nlfile.Solution
	switch r, err := solve(p); {
	case err != nil:
		answer = read.Answer(solver+err.Error(), codeError, nil, nil)
	case r == nil || len(r.X) != len(read.Model.Start) || len(r.Multipliers) != len(read.Model.Rows):
		return "", errors.New("the result to be written is not of the problem in " + path)
	case !nlp.Finite(r.X...) || !nlp.Finite(r.Multipliers...): // not every system reads them
		answer = read.Answer(solver+r.String(), resultCode(r.Status), nil, nil)
	default:
		answer = read.Answer(solver+r.String(), resultCode(r.Status), r.X, r.Multipliers)
	}
	return answer.Message, atomicfile.Write(stub+".sol", answer.Text())
}

const codeError = nlfile.CodeFailure + 2

func resultCode(status lagrangian.Status) int {
	switch status {
	case lagrangian.Solved:
		return nlfile.CodeSolved
	case lagrangian.Infeasible:
		return nlfile.CodeInfeasible
	case lagrangian.Unbounded:
		return nlfile.CodeUnbounded
	case lagrangian.Limit:
		return nlfile.CodeLimit
	case lagrangian.Interrupted:
		return nlfile.CodeLimit + 1
	case lagrangian.Diverged:
		return nlfile.CodeFailure + 1
	default:
		return nlfile.CodeFailure
	}
}
