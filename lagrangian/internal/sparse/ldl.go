package sparse

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrNotFinite is the error for a matrix that holds NaN or ±Inf.
var ErrNotFinite = errors.New("sparse: the matrix has an entry that is not finite")

// MaxEntries is the size of L, 2 GB, beyond which a caller should not factor. No new
// order exceeds it, and delayed pivots add at most half as much again.
const MaxEntries = 250_000_000

// Inertia counts the eigenvalues of a symmetric matrix by sign. Zero counts the
// pivots that could not be told from rounding error: it shows that a matrix is
// singular, but may fall short of the dimension of its null space.
type Inertia struct{ Positive, Negative, Zero int }

// growthLimits are the largest multipliers allowed, from the loosest pivoting
// to the strictest. A looser limit delays fewer pivots and so keeps L smaller.
var growthLimits = [...]float64{static, 1e8, 1e5, 1e2, harmlessGrowth}

const (
	// Static pivoting takes any pivot that is not zero and delays none. It is the
	// last resort, for matrices in which delays would fill L.
	static = math.MaxFloat64

	// Large systems start loose, and those that take less than cheapFlops strict.
	looseLevel, strictLevel = 1, 3
	cheapFlops              = 2e4

	// Delays are cheap while they add less than the planned cost plus cheapDelays.
	// The first time they add more, the order is made anew around 2×2 pivots.
	// After that they may add delayFactor times the planned cost, plus delayCost.
	cheapDelays            = 5e4
	delayFactor, delayCost = 10, 5e7

	defaultSmallCost = 2e5

	// Refinement ends at the first backward error, or when a step fails to halve
	// it. If it ends above the second, the pivoting was too loose.
	targetError, acceptableError = 1e-11, 1e-9
	maxRefinements               = 8
)

// An LDL factors symmetric matrices of one pattern as LDLᵀ, up to a permutation
// and a scaling, with D block diagonal. It allocates in its first factorization,
// and later only if the sequence of pivots changes. It is for one goroutine at a time.
type LDL struct {
	// MaxNegative, at first the order, lets a caller that rejects more negative
	// eigenvalues save time. A factorization that finds more stops there: its
	// inertia counts at least one more, and it solves nothing.
	MaxNegative int
	// Dual, if set before the first Factor, says that the last MaxNegative rows and
	// columns are negative semidefinite. A large factorization can then stop much
	// sooner, as soon as it is sure of more eigenvalues that are not positive.
	Dual bool
	// SmallCost is the predicted time, in about nanoseconds, below which a matrix
	// keeps its order, is one part, and has each pivot chosen from its whole panel.
	// The short cuts for larger ones round differently. Set it before the first Factor.
	SmallCost float64

	ctx      context.Context // of the last Factor, which Solve may have to repeat
	order    []int32         // the caller's index of each row
	matrix   matrix
	factors  *factors
	shortcut shortcut

	factorizations int     // calls of Factor
	delaysSoFar    float64 // what delays added to their cost
	paired         bool    // the order has been reconsidered in the light of the values
	inPairs        bool    // and changed

	level, maxLevel int // in growthLimits: the current one, the strictest affordable

	x, b, trial, residual, work []float64
}

// Analyze prepares for n×n matrices with entries at (rows[k], cols[k]). An entry
// stands for its mirror image too, and entries given more than once are summed.
// The error is that of ctx, if it ends.
func Analyze(ctx context.Context, n int, rows, cols []int) (*LDL, error) {
	order, planned, err := plan(ctx, n, rows, cols)
	if err != nil {
		return nil, err
	}
	f := &LDL{
		MaxNegative: n, SmallCost: defaultSmallCost, order: order, matrix: newMatrix(order, rows, cols), factors: &factors{schedule: planned},
		level: looseLevel, maxLevel: len(growthLimits) - 1,
	}
	if f.Flops() < cheapFlops {
		f.level = strictLevel
	}
	return f, nil
}

// prepare allocates what an order needs for its first factorization.
func (f *LDL) prepare() {
	if f.factors.parts != nil {
		return
	}
	n := len(f.order)
	f.factors.large = f.factors.cost >= f.SmallCost
	var dual func(row int32) bool
	if f.Dual && f.MaxNegative > 0 && f.factors.large {
		dual = func(row int32) bool { return int(f.order[row]) >= n-f.MaxNegative }
	}
	f.factors.prepare(&f.matrix, dual)
	f.reserveVectors(len(f.factors.mass))
}

// reserveVectors gives the vectors of a solve room for the given length.
func (f *LDL) reserveVectors(length int) {
	if cap(f.x) >= length && f.x != nil {
		return
	}
	n, vectors := len(f.order), make([]float64, 4*length)
	f.x, f.b, f.trial, f.residual = vectors[:n:length], vectors[length:][:n:length], vectors[2*length:][:n:length], vectors[3*length:][:n:length]
}

// Entries returns the number of entries in L and D if no pivot is delayed.
func (f *LDL) Entries() int { return f.factors.entries + len(f.order) }

// Flops returns the work of one factorization if no pivot is delayed.
func (f *LDL) Flops() float64 { return f.factors.flops }

// Factor factors the matrix with the given values, in the order of the
// coordinates given to Analyze. It does not keep values. If ctx ends, it stops
// within a panel of columns and returns ctx's error.
func (f *LDL) Factor(ctx context.Context, values []float64) (Inertia, error) {
	f.ctx = ctx
	if !f.matrix.set(values) {
		return Inertia{}, ErrNotFinite
	}
	f.work = resized(f.work, len(f.order))
	if f.chooseThin(); f.definite() {
		f.matrix.leaveUnscaled()
	} else {
		f.matrix.equilibrate(f.work, f.shortcut.active())
	}
	if f.shortcut.active() && f.factorThin() {
		f.factorizations++
	} else {
		f.factorByFronts()
	}
	return f.Inertia(), ctx.Err()
}

func (f *LDL) factorByFronts() {
	if f.reconsider(); f.definite() {
		f.level, f.maxLevel = 0, 0
		f.factorWithin(0)
		return
	}
	// Strict pivoting is kept from one matrix to the next only while it is cheap.
	if f.level > looseLevel && f.factors.delayCost > f.factors.cost+cheapDelays {
		f.level--
	}
	f.level, f.maxLevel = max(f.level, looseLevel), max(f.maxLevel, looseLevel)
	f.factor()
	for f.level < strictLevel && f.factors.doubtful {
		if !f.Tighten() {
			break
		}
	}
}

// definite reports whether the matrix is large and may have no negative eigenvalue. Then its
// factorization is Cholesky's, which is stable without scaling, pivoting or refinement.
func (f *LDL) definite() bool { return f.MaxNegative == 0 && f.factors.cost >= f.SmallCost }

// factor works at the current level, or the nearest looser one within budget.
func (f *LDL) factor() {
	if !f.paired {
		if f.factorWithin(f.factors.cost + cheapDelays) {
			return
		}
		f.paired = true
		f.reorderInPairs(delayFactor*f.factors.cost + delayCost)
	}
	for !f.factorWithin(delayFactor*f.factors.cost + delayCost) {
		f.level--
		f.maxLevel = f.level
	}
}

// factorWithin reports false if delays would add more than budget to the cost.
func (f *LDL) factorWithin(budget float64) bool {
	f.prepare()
	return f.factors.factor(f.ctx, &f.matrix, limits{growthLimits[f.level], budget, f.MaxNegative})
}

// Inertia returns the inertia found by the last factorization, which Solve or
// Tighten may have repeated since Factor.
func (f *LDL) Inertia() Inertia {
	if f.shortcut.active() {
		return f.shortcut.inertia
	}
	inertia := f.factors.inertia
	if f.factors.tooNegative {
		inertia.Negative = max(inertia.Negative, f.MaxNegative+1)
	}
	return inertia
}

// Tighten factors the last matrix again with stricter pivoting, which later
// matrices get too if it is cheap. It reports false if no stricter pivoting is to be had.
func (f *LDL) Tighten() bool {
	if f.shortcut.active() {
		f.dropThin()
		f.factorByFronts()
		return true
	}
	if f.level == f.maxLevel || f.ctx.Err() != nil {
		return false
	}
	before := f.level
	f.level++
	f.factor()
	return f.level > before
}

// Solve writes the solution of Ax = b into x, which may be b, refining it and
// tightening the pivoting as needed. It returns the backward error: x solves a
// system whose entries differ from the given ones by about that fraction. The
// error is +Inf if x is not finite.
func (f *LDL) Solve(x, b []float64) float64 {
	f.reserveVectors(len(f.order))
	backwardError := f.refine(b)
	for tighter := true; tighter && backwardError > acceptableError && f.Inertia().Zero == 0 && f.Inertia().Negative <= f.MaxNegative && finite(f.b); {
		before := f.factors // Tighten may change the order and still fail
		if tighter = f.Tighten(); tighter || f.factors != before {
			backwardError = f.refine(b)
		}
	}
	f.leave(x, f.x)
	if !finite(x[:len(f.x)]) {
		return math.Inf(1)
	}
	return backwardError
}

// SolveOnce is Solve without refinement or any check.
func (f *LDL) SolveOnce(x, b []float64) {
	f.reserveVectors(len(f.order))
	if f.enter(f.x, b); f.complete() {
		f.substitute(f.x)
	}
	f.leave(x, f.x)
}

// complete reports whether there are factors to solve with.
func (f *LDL) complete() bool {
	if f.shortcut.active() {
		return f.shortcut.inertia.Negative <= f.MaxNegative
	}
	return f.factors.parts != nil && !f.factors.stopped
}

func (f *LDL) substitute(x []float64) {
	if f.shortcut.active() {
		f.shortcut.solve(x)
	} else {
		f.factors.solve(f.ctx, x)
	}
}

// refine solves for f.x and returns the backward error.
func (f *LDL) refine(b []float64) float64 {
	if !f.complete() {
		return math.Inf(1)
	}
	f.enter(f.b, b)
	copy(f.x, f.b)
	if f.substitute(f.x); f.definite() && f.Inertia().Zero == 0 {
		return 0
	}
	best := f.matrix.residual(f.residual, f.x, f.b, f.work)
	for step := 0; step < maxRefinements && best > targetError; step++ {
		f.substitute(f.residual)
		floats.AddTo(f.trial, f.x, f.residual)
		last, next := best, f.matrix.residual(f.residual, f.trial, f.b, f.work)
		if next < last {
			f.x, f.trial, best = f.trial, f.x, next
		}
		if next >= last/2 {
			break
		}
	}
	return best
}

// enter permutes and scales a right-hand side; leave undoes that for a solution.
func (f *LDL) enter(dst, b []float64) {
	for k, i := range f.order {
		dst[k] = b[i] * f.matrix.scale[k]
	}
}

func (f *LDL) leave(x, src []float64) {
	for k, i := range f.order {
		x[i] = src[k] * f.matrix.scale[k]
	}
}
