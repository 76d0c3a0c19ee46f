package gofunc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Noise is read from a table of differences along a line, after Moré and Wild,
// "Estimating computational noise" (2011). The points are unevenly spaced, so that
// a fast oscillation or a staircase cannot alias to a smooth curve.
const (
	tablePoints, tableOrder = 12, 4

	// The widths of the tables, as shares of each variable. The narrow one sees
	// rounding. The wide one sees ripples and steps on a function that is smooth between them.
	narrowTable, wideTable = 1e-6, 1e-2
	zoom                   = 30 // from one width to the next
	narrowest, widest      = 1e-20, 1e6

	// An error is bounded by this many standard deviations.
	deviations = 3
	// Two levels of noise are alike within this factor.
	alikeLevels = 10
)

// tableOffsets are the places of a table's points, from 0 to about 1.
var tableOffsets = func() (t [tablePoints]float64) {
	for i := 1; i < tablePoints; i++ {
		_, jitter := math.Modf(float64(i*i) * math.Phi)
		t[i] = (float64(i) + 0.6*(jitter-0.5)) / tablePoints
	}
	return t
}()

// noise is an estimate of the error in a function's values near a point.
type noise struct {
	bound   float64
	width   float64 // of the table that showed it
	plateau float64 // the width of a plateau, as a share of each variable; 0 if there is none

	at, visited []float64 // where it was measured, and where it was last asked for
	value       float64   // of the function where it was measured
	ofGrad      []float64 // the same for each component of a given gradient; nil until asked for
}

// noiseOf bounds the error of function i at the point. It measures again when the
// point has moved far and come to rest, or when the function has become much smaller.
func (e *evaluator) noiseOf(i int) float64 {
	const far, resized = 0.3, 1e3
	n, value := &e.known[i].noise, e.values[i]
	if !nlp.Finite(value) {
		return 0
	}
	newRegion, fell := n.at == nil, false
	if !newRegion && !samePoint(n.visited, e.x) {
		moved := e.distance(n.at)
		newRegion = moved > far && e.distance(n.visited) < wideTable
		// The noise of terms that cancel does not fall with their sum.
		fell = moved > narrowTable && resized*math.Abs(value) < math.Abs(n.value) && n.bound <= resized*epsilon*math.Abs(n.value)
	}
	if newRegion || fell {
		*n = e.newLine(i).measure(*n, newRegion)
		n.at, n.value = slices.Clone(e.x), value
		for j := range e.known[i].steps {
			e.known[i].steps[j].tooLong = math.Inf(1)
		}
	}
	n.visited = append(n.visited[:0], e.x...)
	return max(n.bound, epsilon*math.Abs(value))
}

// distance returns the largest change of a variable from y to the point, as a share of its size.
func (e *evaluator) distance(y []float64) float64 {
	d := 0.0
	for j, xj := range e.x {
		if xj != y[j] {
			d = max(d, math.Abs(xj-y[j])/max(e.size(j, xj), math.Abs(y[j])))
		}
	}
	return d
}

// noiseOfGrad bounds the error in each component of the Grad of function i.
func (e *evaluator) noiseOfGrad(i int) []float64 {
	e.noiseOf(i)
	n := &e.known[i].noise
	if n.ofGrad != nil {
		return n.ofGrad
	}
	n.ofGrad = make([]float64, e.n)
	l, tables := e.newLine(i), make([]table, e.n)
	for k, t := range tableOffsets {
		if e.ctx.Err() != nil {
			return n.ofGrad
		}
		e.givenGradient(e.term, l.f, l.point(t*n.width))
		for j, g := range e.term {
			tables[j][k] = g
		}
	}
	for j := range tables {
		if level, ok := tables[j].level(); ok {
			n.ofGrad[j] = deviations * level
		}
	}
	return n.ofGrad
}

// A line is a function along a ray from the point into the box.
type line struct {
	*evaluator
	f         *Function
	value     float64
	direction []float64
}

func (e *evaluator) newLine(i int) line {
	l := line{evaluator: e, f: e.known[i].Function, value: e.values[i]}
	return l.turned(0, func(j int, xj float64) float64 { return cmp.Or(math.Abs(xj), e.size(j, xj)) })
}

// turned returns the line in a random direction, which moves each variable by up to its size.
func (l line) turned(seed uint64, size func(j int, xj float64) float64) line {
	random, direction := rand.New(rand.NewPCG(1, seed)), make([]float64, l.n)
	for j, xj := range l.x {
		below, above := l.room(j, xj)
		length := size(j, xj) * (1 + random.Float64()) / 2
		if up := random.IntN(2) == 0; above >= min(length, below) && (up || below < min(length, above)) {
			direction[j] = min(length, above)
		} else {
			direction[j] = -min(length, below)
		}
	}
	l.direction = direction
	return l
}

func (l line) point(t float64) []float64 {
	for j, xj := range l.x {
		l.probe[j] = l.moved(j, xj, t*l.direction[j])
	}
	return l.probe
}

func (l line) at(t float64) float64 { return l.sample(l.f, l.point(t)) }

func (l line) table(width float64) *table {
	t := table{l.value}
	for k := 1; k < tablePoints; k++ {
		t[k] = l.at(tableOffsets[k] * width)
	}
	return &t
}

// measure estimates the noise. The wide table is taken only if the point is in
// a new region, or if it showed something before.
func (l line) measure(before noise, newRegion bool) noise {
	n, narrow := noise{width: narrowTable}, l.table(narrowTable)
	if narrow.hasPlateaus() {
		if jump, plateau := l.staircase(); jump > 0 {
			return noise{bound: jump, width: min(1, zoom*plateau), plateau: plateau}
		}
		if before.plateau > 0 {
			return noise{bound: before.bound, width: before.width, plateau: before.plateau}
		}
		return n
	}
	for t := narrow; !t.hasPlateaus(); t = l.table(n.width) {
		last := n.width < narrowest
		if level, ok := t.level(); ok && (last || level <= alikeLevels*t.rounding() || l.isSlight(level)) {
			n.bound = deviations * level
			break
		}
		if last {
			break
		}
		n.width /= zoom * zoom
	}
	// A line can mislead, as it does when it runs along the crests of a ripple.
	const mostLines = 3
	for k, look := uint64(1), newRegion || before.width > narrowTable; look && k <= mostLines; k++ {
		var level float64
		if level, look = l.turned(k, l.size).coarseNoise(n.bound, before.bound/deviations); level > 0 {
			return noise{bound: deviations * level, width: wideTable}
		}
	}
	return n
}

// coarseNoise returns the level of noise in the wide table, if it exceeds the given
// bound. What looks like noise there counts if it was found before, if it is made of
// jumps, or if it still looks so on zooming in and is slight beside the function's trend.
// Kinks and oscillations that a solver can follow do none of this, and leave it in doubt.
func (l line) coarseNoise(bound, before float64) (level float64, inDoubt bool) {
	wide := l.table(wideTable)
	level, ok := wide.level()
	if higher, _ := wide.differences(tableOrder + 2); !(zoom*higher > level && level > alikeLevels*max(bound, wide.rounding())) {
		return 0, false
	}
	if !ok {
		return 0, true
	}
	if level < alikeLevels*before && before < alikeLevels*level {
		return level, false
	}
	if closer, ok := l.table(wideTable / zoom).level(); ok && closer > level/alikeLevels && l.isSlight(level) {
		return level, false
	}
	slope := (l.at(narrowTable) - l.value) / narrowTable
	for _, from := range []float64{wideTable / 2, 0} {
		if jump, _ := l.jump(from, from+wideTable/2, slope); !(jump > level) {
			return 0, true
		}
	}
	return level, false
}

// isSlight reports whether a level of noise is slight beside the function's trend.
func (l line) isSlight(level float64) bool {
	const slight = 0.01
	return slices.ContainsFunc([]float64{wideTable, 0.1, 1}, func(t float64) bool { return level < slight*math.Abs(l.at(t)-l.value) })
}

// staircase looks past the plateau that holds the point. If two jumps of like
// size follow, it returns their size and the width of a plateau.
func (l line) staircase() (size, plateau float64) {
	// The sizes of the variables may be no guide: they can all be next to zero.
	limit := max(widest, 1/nlp.SupNorm(l.direction))
	leave := func(from, width float64) (jump, place float64) {
		for level := l.at(from); width <= limit && nlp.Finite(width); width *= zoom {
			if rise := math.Abs(l.at(from+width) - level); rise != 0 {
				jump, place = l.jump(from, from+width, 0)
				plateau = width * jump / rise
				return jump, place
			}
		}
		return 0, 0
	}
	first, place := leave(0, narrowTable)
	if first == 0 {
		return 0, 0
	}
	second, _ := leave(place, place)
	if first > alikeLevels*second || second > alikeLevels*first {
		return 0, 0
	}
	return min(first, second), plateau
}

// jump bisects [a, b] towards the larger departure from the given slope. If the
// departure outlasts the halving, it returns that jump and the place just after it.
func (l line) jump(a, b, slope float64) (size, place float64) {
	const leastHalvings, mostHalvings, outlasts = 14, 32, 6
	fa, fb := l.at(a), l.at(b)
	size, steady := math.Abs(fb-fa-slope*(b-a)), 0
	for halvings := range mostHalvings {
		m := (a + b) / 2
		fm := l.at(m)
		left, right := math.Abs(fm-fa-slope*(m-a)), math.Abs(fb-fm-slope*(b-m))
		if left >= right {
			b, fb = m, fm
		} else {
			a, fa = m, fm
		}
		switch larger := max(left, right); {
		case !nlp.Finite(larger):
			return 0, 0
		case larger < 0.75*size:
			size, steady = larger, 0
		case steady >= outlasts && halvings >= leastHalvings:
			return larger, b
		default:
			steady++
		}
	}
	return 0, 0
}

// A table holds a function's values at tableOffsets.
type table [tablePoints]float64

// hasPlateaus reports whether many neighbours are equal.
func (t *table) hasPlateaus() bool {
	return len(slices.Compact(slices.Clone(t[:]))) <= 3*tablePoints/4
}

// rounding returns the error of storing the values.
func (t *table) rounding() float64 { return epsilon * nlp.SupNorm(t[:]) }

// level returns the standard deviation of the noise that would explain the
// table, and whether it does look like noise: a smooth function's differences fall
// with their order, and those of one kink or jump are confined to one place.
func (t *table) level() (deviation float64, isNoise bool) {
	const fall = 6
	level, median := t.differences(tableOrder)
	higher, _ := t.differences(tableOrder + 2)
	return max(level, higher), nlp.Finite(level) && (level <= t.rounding() || level <= fall*higher && level <= alikeLevels*median)
}

// differences returns the root mean square and the lower median of the divided
// differences of an order, each scaled to have the deviation of one value.
func (t *table) differences(order int) (rms, median float64) {
	sizes := make([]float64, tablePoints-order)
	for first := range sizes {
		sum, norm := 0.0, 0.0
		for k := first; k <= first+order; k++ {
			weight := 1.0
			for other := first; other <= first+order; other++ {
				if other != k {
					weight /= tableOffsets[k] - tableOffsets[other]
				}
			}
			sum, norm = sum+weight*(t[k]-t[first]), math.Hypot(norm, weight)
		}
		sizes[first] = math.Abs(sum / norm)
		rms = math.Hypot(rms, sizes[first])
	}
	slices.Sort(sizes)
	return rms / math.Sqrt(float64(len(sizes))), sizes[(len(sizes)-1)/2]
}
