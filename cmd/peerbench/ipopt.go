//go:build peerbench

package main

/*
#cgo LDFLAGS: -lipopt -ldl
#include <stdlib.h>
#include <IpStdCInterface.h>

extern bool evalObjective(ipindex, ipnumber*, bool, ipnumber*, UserDataPtr);
extern bool evalGradient(ipindex, ipnumber*, bool, ipnumber*, UserDataPtr);
extern bool evalRows(ipindex, ipnumber*, bool, ipindex, ipnumber*, UserDataPtr);
extern bool evalJacobian(ipindex, ipnumber*, bool, ipindex, ipindex, ipindex*, ipindex*, ipnumber*, UserDataPtr);
extern bool evalHessian(ipindex, ipnumber*, bool, ipnumber, ipindex, ipnumber*, bool, ipindex, ipindex*, ipindex*, ipnumber*, UserDataPtr);
extern bool afterIteration(ipindex, ipindex, ipnumber, ipnumber, ipnumber, ipnumber, ipnumber, ipnumber, ipnumber, ipnumber, ipindex, UserDataPtr);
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
		C.ipindex(len(s.lower)), numbers(s.lower), numbers(s.upper),
		C.ipindex(len(s.rows)), numbers(s.rowLower), numbers(s.rowUpper),
		C.ipindex(len(s.entries)), C.ipindex(len(s.hessianRows)), 0,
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

// setOptions leaves Ipopt its defaults, but for the tolerance and silence.
func setOptions(problem C.IpoptProblem) {
	var made []*C.char
	text := func(s string) *C.char {
		made = append(made, C.CString(s))
		return made[len(made)-1]
	}
	C.AddIpoptNumOption(problem, text("tol"), tolerance)
	C.AddIpoptIntOption(problem, text("print_level"), 0)
	C.AddIpoptStrOption(problem, text("sb"), text("yes"))
	for _, s := range made {
		C.free(unsafe.Pointer(s))
	}
}

func numbers(s []float64) *C.ipnumber { return (*C.ipnumber)(unsafe.SliceData(s)) }

func slice(p *C.ipnumber, n C.ipindex) []float64 { return unsafe.Slice((*float64)(p), n) }

func writeIndices(dst *C.ipindex, indices []int) {
	out := unsafe.Slice(dst, len(indices))
	for k, i := range indices {
		out[k] = C.ipindex(i)
	}
}

func sessionOf(data C.UserDataPtr) *session { return (*cgo.Handle)(data).Value().(*session) }

func succeeded(err error) C.bool { return err == nil }

// evaluate moves to x, if Ipopt says that it is new, and computes there.
func evaluate(data C.UserDataPtr, n C.ipindex, x *C.ipnumber, isNew C.bool, compute func(*session) error) C.bool {
	s := sessionOf(data)
	if err := s.move(slice(x, n), bool(isNew)); err != nil {
		return false
	}
	return succeeded(compute(s))
}

//export evalObjective
func evalObjective(n C.ipindex, x *C.ipnumber, isNew C.bool, f *C.ipnumber, data C.UserDataPtr) C.bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		*f = C.ipnumber(s.sign * s.values.Objective)
		return nil
	})
}

//export evalGradient
func evalGradient(n C.ipindex, x *C.ipnumber, isNew C.bool, gradient *C.ipnumber, data C.UserDataPtr) C.bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		return s.evaluator.Gradient(slice(gradient, n), s.sign, nil)
	})
}

//export evalRows
func evalRows(n C.ipindex, x *C.ipnumber, isNew C.bool, m C.ipindex, c *C.ipnumber, data C.UserDataPtr) C.bool {
	return evaluate(data, n, x, isNew, func(s *session) error {
		gather(slice(c, m), s.values.Constraints, s.rows)
		return nil
	})
}

//export evalJacobian
func evalJacobian(n C.ipindex, x *C.ipnumber, isNew C.bool, _, size C.ipindex, rows, columns *C.ipindex, values *C.ipnumber, data C.UserDataPtr) C.bool {
	if values == nil {
		writeIndices(rows, sessionOf(data).entryRows)
		writeIndices(columns, sessionOf(data).entryColumns)
		return true
	}
	return evaluate(data, n, x, isNew, func(s *session) error { return s.jacobian(slice(values, size)) })
}

//export evalHessian
func evalHessian(n C.ipindex, x *C.ipnumber, isNew C.bool, sigma C.ipnumber, m C.ipindex, y *C.ipnumber, _ C.bool,
	size C.ipindex, rows, columns *C.ipindex, values *C.ipnumber, data C.UserDataPtr) C.bool {
	if values == nil {
		writeIndices(rows, sessionOf(data).hessianRows)
		writeIndices(columns, sessionOf(data).hessianColumns)
		return true
	}
	return evaluate(data, n, x, isNew, func(s *session) error {
		return s.hessian(slice(values, size), float64(sigma), slice(y, m))
	})
}

//export afterIteration
func afterIteration(mode, iteration C.ipindex, f, primal, dual, mu, step, delta, alphaDual, alphaPrimal C.ipnumber, trials C.ipindex, data C.UserDataPtr) C.bool {
	s := sessionOf(data)
	s.iterations = int(iteration)
	return succeeded(s.cancelled())
}
