package instance

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// draw evaluates a random function.
func (m *machine) draw(e *syntax.Expr) float64 {
	const seeding = 100
	m.steps += seeding
	var a [2]float64
	for i, argument := range e.Args {
		a[i] = m.finite(argument, "the argument of a random function")
	}
	r := rand.New(rand.NewChaCha8(m.nextSeed()))
	require := func(holds bool, what string) {
		if !holds {
			m.fail(e.Pos, "this random function needs %s", what)
		}
	}
	switch syntax.Distribution(e.Slot) {
	case syntax.Uniform01:
		return r.Float64()
	case syntax.Uniform:
		return a[0] + float64((a[1]-a[0])*r.Float64())
	case syntax.Irand224:
		return float64(r.IntN(1 << 24))
	case syntax.Normal01:
		return r.NormFloat64()
	case syntax.Normal:
		require(a[1] >= 0, "a variance that is not negative")
		return a[0] + float64(math.Sqrt(a[1])*r.NormFloat64())
	case syntax.Cauchy:
		return math.Tan(math.Pi * (r.Float64() - 0.5))
	case syntax.Exponential:
		return r.ExpFloat64()
	case syntax.Gamma:
		require(a[0] > 0, "a positive shape")
		return distuv.Gamma{Alpha: a[0], Beta: 1, Src: r}.Rand()
	case syntax.Beta:
		require(min(a[0], a[1]) > 0, "positive shapes")
		return distuv.Beta{Alpha: a[0], Beta: a[1], Src: r}.Rand()
	}
	require(0 <= a[0] && a[0] <= 1e15, "a mean from 0 to 1e15")
	return distuv.Poisson{Lambda: a[0], Src: r}.Rand()
}

// nextSeed gives each member of a declaration a stream of its own, so that its
// value does not depend on when it is first needed, or on the sizes of the others.
func (m *machine) nextSeed() (seed [32]byte) {
	owner, position := fnv.New64a(), 0
	if n := len(m.pending); n > 0 {
		t := m.pending[n-1]
		if _, _ = owner.Write([]byte(t.entity.Name)); t.what == domainOf {
			position = -1
		} else {
			position = t.position
		}
	}
	m.draws++
	for i, part := range [...]uint64{m.model.Seed, owner.Sum64(), uint64(position), m.draws} {
		binary.LittleEndian.PutUint64(seed[8*i:], part)
	}
	return seed
}
