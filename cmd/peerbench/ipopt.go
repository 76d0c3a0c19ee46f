//go:build peerbench

package main

/*
// Ipopt's pkg-config file asks for BLAS development files that linking does not need.
#cgo CFLAGS: -I/usr/include/coin
#cgo LDFLAGS: -lipopt -ldl
#include <stdlib.h>
#include <IpStdCInterface.h>

extern Bool evalObjective(Index, Number*, Bool, Number*, UserDataPtr);
extern Bool evalGradient(Index, Number*, Bool, Number*, UserDataPtr);
extern Bool evalRows(Index, Number*, Bool, Index, Number*, UserDataPtr);
extern Bool evalJacobian(Index, Number*, Bool, Index, Index, Index*, Index*, Number*, UserDataPtr);
extern Bool evalHessian(Index, Number*, Bool, Number, Index, Number*, Bool, Index, Index*, Index*, Number*, UserDataPtr);
extern Bool afterIteration(Index, Index, Number, Number, Number, Number, Number, Number, Number, Number, Index, UserDataPtr);
*/
import "C"

import (
	"cmp"
	"context"
	"errors"
	"runtime/cgo"
	"unsafe"

	"github.com/auglag/auglag/lagrangian"
)

var ipoptStatus = map[int32]string{
	C.Solve_Succeeded:               solved,
	C.Solved_To_Acceptable_Level:    solved,
	C.Feasible_Point_Found:          solved, // of a square system
	C.Infeasible_Problem_Detected:   "infeasible",
	C.Diverging_Iterates:            "diverged",
	C.Maximum_Iterations_Exceeded:   "limit",
	C.Not_Enough_Degrees_Of_Freedom: "refused",
	C.Invalid_Problem_Definition:    "refused",
}

var ipopt solver = prepareIpopt

func prepareIpopt(p *lagrangian.Problem) (solve func(context.Context) (outcome, error), release func(), err error) {
	s, err := newSession(p)
	if err != nil {
		return nil, nil, err
	}
	problem := C.CreateIpoptProblem(
		C.Index(len(s.lower)), numbers(s.lower), numbers(s.upper),
		C.Index(len(s.rows)), numbers(s.rowLower), numbers(s.rowUpper),
		C.Index(len(s.entries)), C.Index(len(s.hessianRows)), 0,
		C.Eval_F_CB(C.evalObjective), C.Eval_G_CB(C.evalRows), C.Eval_Grad_F_CB(C.evalGradient),
		C.Eval_Jac_G_CB(C.evalJacobian), C.Eval_H_CB(C.evalHessian))
	if problem == nil {
		return nil, nil, errors.New("the problem is not one that Ipopt takes")
	}
	setOptions(problem)
	C.SetIntermediateCallback(problem, C.Intermediate_CB(C.afterIteration))

	handle, x := cgo.NewHandle(s), p.Start()
	solve = func(ctx context.Context) (outcome, error) {
		s.cancelled = ctx.Err
		status := C.IpoptSolve(problem, numbers(x), nil, nil, nil, nil, nil, C.UserDataPtr(&handle))
		return outcome{status: cmp.Or(ipoptStatus[int32(status)], "failed"), x: x, iterations: s.iterations}, nil
	}
	return solve, func() { C.FreeIpoptProblem(problem); handle.Delete() }, nil
}

// setOptions leaves Ipopt its defaults, but for the tolerance and silence. As in
// its later versions, it does not push its answer back inside the relaxed bounds,
// which would break constraints that it had met.
func setOptions(problem C.IpoptProblem) {
	var made []*C.char
	text := func(s string) *C.char {
		made = append(made, C.CString(s))
		return made[len(made)-1]
	}
	C.AddIpoptNumOption(problem, text("tol"), tolerance)
	C.AddIpoptIntOption(problem, text("print_level"), 0)
	C.AddIpoptStrOption(problem, text("sb"), text("yes"))
	C.AddIpoptStrOption(problem, text("honor_original_bounds"), text("no"))
	for _, s := range made {
		C.free(unsafe.Pointer(s))
	}
}

func numbers(s []float64) *C.Number { return (*C.Number)(unsafe.SliceData(s)) }

func slice(p *C.Number, n C.Index) []float64 { return unsafe.Slice((*float64)(p), n) }

func writeIndices(dst *C.Index, indices []int) {
	out := unsafe.Slice(dst, len(indices))
	for k, i := range indices {
		out[k] = C.Index(i)
	}
}

func sessionOf(data C.UserDataPtr) *session { return (*cgo.Handle)(data).Value().(*session) }

func succeeded(err error) C.Bool {
	if err != nil {
		return C.FALSE
	}
	return C.TRUE
}

// evaluate moves to x, if Ipopt says that it is new, and computes there.
func evaluate(data C.UserDataPtr, n C.Index, x *C.Number, isNew C.Bool, compute func(*session) error) C.Bool {
	s := sessionOf(data)
	if err := s.move(slice(x, n), isNew != C.FALSE); err != nil {
		return C.FALSE
	}
	return succeeded(compute(s))
}

//export evalObjective
func evalObjective(n C.Index, x *C.Number, isNew C.Bool, f *C.Number, data C.UserDataPtr) C.Bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		*f = C.Number(s.sign * s.values.Objective)
		return nil
	})
}

//export evalGradient
func evalGradient(n C.Index, x *C.Number, isNew C.Bool, gradient *C.Number, data C.UserDataPtr) C.Bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		return s.evaluator.Gradient(slice(gradient, n), s.sign, nil)
	})
}

//export evalRows
func evalRows(n C.Index, x *C.Number, isNew C.Bool, m C.Index, c *C.Number, data C.UserDataPtr) C.Bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		gather(slice(c, m), s.values.Constraints, s.rows)
		return nil
	})
}

//export evalJacobian
func evalJacobian(n C.Index, x *C.Number, isNew C.Bool, _, size C.Index, rows, columns *C.Index, values *C.Number, data C.UserDataPtr) C.Bool {
	if values == nil {
		writeIndices(rows, sessionOf(data).entryRows)
		writeIndices(columns, sessionOf(data).entryColumns)
		return C.TRUE
	}
	return evaluate(data, n, x, isNew, func(s *session) error { return s.jacobian(slice(values, size)) })
}

//export evalHessian
func evalHessian(n C.Index, x *C.Number, isNew C.Bool, sigma C.Number, m C.Index, y *C.Number, _ C.Bool,
	size C.Index, rows, columns *C.Index, values *C.Number, data C.UserDataPtr) C.Bool {
	if values == nil {
		writeIndices(rows, sessionOf(data).hessianRows)
		writeIndices(columns, sessionOf(data).hessianColumns)
		return C.TRUE
	}
	return evaluate(data, n, x, isNew, func(s *session) error {
		return s.hessian(slice(values, size), float64(sigma), slice(y, m))
	})
}

//export afterIteration
func afterIteration(mode, iteration C.Index, f, primal, dual, mu, step, delta, alphaDual, alphaPrimal C.Number, trials C.Index, data C.UserDataPtr) C.Bool {
	s := sessionOf(data)
	s.iterations = int(iteration)
	return succeeded(s.cancelled())
}
