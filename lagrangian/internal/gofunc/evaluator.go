package gofunc

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// memory holds what has been learnt of each function: the rows, then the objective.
type memory struct {
	sync.Mutex
	known []knowledge
}

type knowledge struct {
	*Function
	noise noise

	// Of a function without Grad: its last gradient, and the steps that gave it.
	at, gradient []float64
	steps        []step
}

func (fs *Functions) newMemory() *memory {
	m := &memory{known: make([]knowledge, len(fs.rows)+1)}
	for i := range fs.rows {
		m.known[i].Function = &fs.rows[i]
	}
	m.known[len(fs.rows)].Function = &fs.objective
	return m
}

type evaluator struct {
	*Functions
	*memory
	caller
	x, values   []float64 // the point, and the functions there in the order of known
	probe, term []float64
	second      secondOrder
}

// NewEvaluator returns an evaluator with its own workspace.
func (fs *Functions) NewEvaluator() nlp.Evaluator { return fs.newEvaluator() }

func (fs *Functions) newEvaluator() *evaluator {
	vector := func() []float64 { return make([]float64, fs.n) }
	e := &evaluator{Functions: fs, memory: fs.shared, caller: caller{vector()}, x: vector(), probe: vector(), term: vector()}
	if e.memory == nil {
		e.memory = fs.newMemory()
	}
	e.values = make([]float64, len(e.known))
	return e
}

func (e *evaluator) Values(c, x []float64) float64 {
	copy(e.x, x)
	for i := range e.known {
		e.values[i] = e.value(e.known[i].Function, e.x)
	}
	copy(c, e.values[:len(e.rows)])
	return e.values[len(e.rows)]
}

// sample is a value for a difference, which is NaN once the run is cancelled.
func (e *evaluator) sample(f *Function, x []float64) float64 {
	if e.ctx.Err() != nil {
		return math.NaN()
	}
	return e.value(f, x)
}

// each visits the functions of nonzero weight, by their index in known.
func (e *evaluator) each(sigma float64, y []float64, visit func(i int, weight float64)) {
	e.Lock()
	defer e.Unlock()
	if sigma != 0 {
		visit(len(e.rows), sigma)
	}
	for i, yi := range y {
		if yi != 0 {
			visit(i, yi)
		}
	}
}

// gradient returns that of function i at the point. The next call may overwrite it.
func (e *evaluator) gradient(i int) []float64 {
	k := &e.known[i]
	if k.Grad != nil {
		e.givenGradient(e.term, k.Function, e.x)
		return e.term
	}
	if samePoint(k.at, e.x) {
		return k.gradient
	}
	if k.steps == nil {
		k.steps, k.gradient = make([]step, e.n), make([]float64, e.n)
	}
	bound := e.noiseOf(i)
	copy(e.probe, e.x)
	for j := range e.x {
		k.gradient[j] = axis{e, k.Function, j, e.x[j], e.values[i]}.differentiate(&k.steps[j], bound, k.noise.plateau)
	}
	k.at = slices.Clone(e.x)
	return k.gradient
}

func (e *evaluator) Gradient(dst []float64, sigma float64, y []float64) {
	clear(dst)
	e.each(sigma, y, func(i int, weight float64) { floats.AddScaled(dst, weight, e.gradient(i)) })
}

func (e *evaluator) Jacobian(dst []float64, wanted []bool) {
	e.Lock()
	defer e.Unlock()
	for i := range e.rows {
		if wanted == nil || wanted[i] {
			copy(dst[i*e.n:(i+1)*e.n], e.gradient(i))
		}
	}
}

// Noise implements nlp.Noisy.
func (e *evaluator) Noise(row int) float64 {
	e.Lock()
	defer e.Unlock()
	if row != nlp.Objective {
		return e.noiseOf(row)
	}
	// Differences across a kink are those of a rounded function, which is off by their second difference.
	noise := e.noiseOf(len(e.rows))
	for _, s := range e.known[len(e.rows)].steps {
		if s.roundsOff {
			noise = max(noise, math.Abs(s.second))
		}
	}
	return noise
}

// GradientError implements nlp.Noisy.
func (e *evaluator) GradientError(dst []float64, sigma float64, y []float64) {
	clear(dst)
	e.each(sigma, y, func(i int, weight float64) {
		k := &e.known[i]
		if k.Grad != nil {
			floats.AddScaled(dst, math.Abs(weight), e.noiseOfGrad(i))
			return
		}
		e.gradient(i)
		for j, s := range k.steps {
			dst[j] += math.Abs(weight) * s.uncertainty
		}
	})
}
