//go:build peerbench && cgo

package main

import "github.com/auglag/auglag/lagrangian"

// A session answers Ipopt's calls during one run, with the evaluator that the
// default method uses too.
type session struct {
	*reduced
	hessianRows, hessianColumns []int
	sign                        float64 // −1 turns a maximum into a minimum

	evaluator *lagrangian.Evaluator
	values    lagrangian.Values
	placed    bool

	wholeJacobian, wholeMultipliers []float64

	iterations int
	cancelled  func() error
}

func newSession(p *lagrangian.Problem) (s *session, err error) {
	s = &session{sign: 1}
	if p.Maximizes() {
		s.sign = -1
	}
	if s.reduced, err = reduce(p); err != nil {
		return nil, err
	}
	s.hessianRows, s.hessianColumns = p.HessianPattern()
	entries, _ := p.JacobianPattern()
	_, m := p.Dims()
	s.wholeJacobian, s.wholeMultipliers = make([]float64, len(entries)), make([]float64, m)
	s.evaluator, err = p.Evaluator()
	return s, err
}

func (s *session) move(x []float64, isNew bool) (err error) {
	if isNew || !s.placed {
		s.values, err = s.evaluator.At(x)
		s.placed = err == nil
	}
	return err
}

func (s *session) jacobian(dst []float64) error {
	err := s.evaluator.Jacobian(s.wholeJacobian)
	gather(dst, s.wholeJacobian, s.entries)
	return err
}

func (s *session) hessian(dst []float64, sigma float64, y []float64) error {
	for k, i := range s.rows {
		s.wholeMultipliers[i] = y[k]
	}
	return s.evaluator.Hessian(dst, s.sign*sigma, s.wholeMultipliers)
}

func gather(dst, src []float64, places []int) {
	for k, place := range places {
		dst[k] = src[place]
	}
}
