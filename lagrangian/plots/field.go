package plots

import (
	"maps"
	"math"
	"slices"
)

// fieldSamples is the number of grid lines each way on which a function is sampled.
const fieldSamples = 161

// A field is a function of two variables sampled on a grid.
type field struct {
	f      func(x, y float64) float64
	x, y   []float64
	values []float64 // row by row
}

// sample evaluates f over the panel, whose range is fixed from then on.
func (p *panel) sample(f func(x, y float64) float64) *field {
	p.x.freeze(&p.plot.X)
	p.y.freeze(&p.plot.Y)
	g := &field{f: f, x: p.x.samples(p.x.Min, p.x.Max, fieldSamples), y: p.y.samples(p.y.Min, p.y.Max, fieldSamples)}
	g.evaluate()
	return g
}

func (g *field) evaluate() {
	g.values = g.values[:0]
	for _, y := range g.y {
		for _, x := range g.x {
			g.values = append(g.values, g.f(x, y))
		}
	}
}

// refine adds grid lines round the points where branches of the level's curve
// cross or end in a cusp, which a coarse grid would draw apart. There the
// distance to the level and the first differences are both smaller than the second.
func (g *field) refine(level float64) {
	const reach, parts, mostLines = 3, 8, 64
	columns, rows := map[int]bool{}, map[int]bool{}
	for j := 1; j+1 < len(g.y); j++ {
		for i := 1; i+1 < len(g.x); i++ {
			at := func(di, dj int) float64 { return g.value(node{i + di, j + dj}) - level }
			first := math.Abs(at(1, 0)-at(-1, 0))/2 + math.Abs(at(0, 1)-at(0, -1))/2
			second := math.Abs(at(1, 0)-2*at(0, 0)+at(-1, 0)) + math.Abs(at(0, 1)-2*at(0, 0)+at(0, -1)) +
				math.Abs(at(1, 1)-at(1, -1)-at(-1, 1)+at(-1, -1))/2
			for k := -reach; k < reach && max(first, math.Abs(at(0, 0))) < second; k++ {
				columns[i+k], rows[j+k] = true, true
			}
		}
	}
	if len(columns) == 0 || max(len(columns), len(rows)) > mostLines { // a jump or a kink runs across the panel
		return
	}
	divided := func(lines []float64, cells map[int]bool) (finer []float64) {
		for i, v := range lines {
			finer = append(finer, v)
			for k := 1.0; k < parts && cells[i] && i+1 < len(lines); k++ {
				finer = append(finer, v+(lines[i+1]-v)*k/parts)
			}
		}
		return finer
	}
	g.x, g.y = divided(g.x, columns), divided(g.y, rows)
	g.evaluate()
}

// A node is a place on the grid, or one step outside it.
type node struct{ i, j int }

func (g *field) value(n node) float64 {
	if !g.holds(n) {
		return math.NaN()
	}
	return g.values[n.j*len(g.x)+n.i]
}

// hasInterior reports whether the field is negative at a node, or zero on a whole cell.
func (g *field) hasInterior() bool {
	for k, v := range g.values {
		i, j := k%len(g.x), k/len(g.x)
		if v < 0 || v == 0 && g.value(node{i + 1, j}) == 0 && g.value(node{i, j + 1}) == 0 && g.value(node{i + 1, j + 1}) == 0 {
			return true
		}
	}
	return false
}

// An edge joins a node at or below the level to a neighbour that is not.
type edge struct{ inside, outside node }

// loops returns the closed curves round the set where the field is at most the
// level, with that set on their left, by marching squares. A NaN is outside the
// set, and so is everything beyond the grid.
func (g *field) loops(level float64) [][]edge {
	next := map[edge]edge{}
	for j := -1; j < len(g.y); j++ {
		for i := -1; i < len(g.x); i++ {
			g.link(next, [4]node{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}, level)
		}
	}
	var loops [][]edge
	for _, e := range slices.SortedFunc(maps.Keys(next), compareEdges) {
		var loop []edge
		for following, open := next[e]; open; following, open = next[e] {
			loop = append(loop, e)
			delete(next, e)
			e = following
		}
		if loop != nil {
			loops = append(loops, loop)
		}
	}
	return loops
}

func compareEdges(a, b edge) int {
	return slices.Compare([]int{a.inside.j, a.inside.i, a.outside.j, a.outside.i}, []int{b.inside.j, b.inside.i, b.outside.j, b.outside.i})
}

// link joins each edge by which a walk round the cell leaves the set to one by
// which it enters. At a saddle, the cell's mean value decides which.
func (g *field) link(next map[edge]edge, corners [4]node, level float64) {
	var inside [4]bool
	mean := 0.0
	for k, corner := range corners {
		inside[k] = g.value(corner) <= level
		mean += g.value(corner) / 4
	}
	turn := 3
	if mean <= level {
		turn = 1
	}
	for k := range corners {
		if !inside[k] || inside[(k+1)%4] {
			continue
		}
		entry := (k + turn) % 4
		for inside[entry] || !inside[(entry+1)%4] {
			entry = (entry + turn) % 4
		}
		next[edge{corners[k], corners[(k+1)%4]}] = edge{corners[(entry+1)%4], corners[entry]}
	}
}

func (g *field) holds(n node) bool { return 0 <= n.i && n.i < len(g.x) && 0 <= n.j && n.j < len(g.y) }

// crossing locates the level on an edge by bisection and interpolation. It
// reports false if the function jumps past the level or ends there.
func (g *field) crossing(e edge, level float64) (at xy, continuous bool) {
	const halvings, leastNarrowing = 6, 0.7
	a, below, above := xy{g.x[e.inside.i], g.y[e.inside.j]}, g.value(e.inside), g.value(e.outside)
	if !g.holds(e.outside) {
		return a, false
	}
	b := xy{g.x[e.outside.i], g.y[e.outside.j]}
	var rise float64 // two halvings from the end; a continuous function's then falls to a quarter
	for k := range halvings {
		if k == halvings-2 {
			rise = above - below
		}
		half := xy{(a.x + b.x) / 2, (a.y + b.y) / 2}
		if v := g.f(half.x, half.y); v <= level {
			a, below = half, v
		} else {
			b, above = half, v
		}
	}
	if !finite(above - below) {
		return a, false
	}
	t := (level - below) / (above - below)
	return xy{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y)}, !(above-below > leastNarrowing*rise)
}

// outline returns the loops of a level as areas, and as lines with a missing
// point on the grid's border and, unless jumps count, wherever the function
// does not pass through the level.
func (g *field) outline(level float64, jumps bool) (areas, lines [][]xy) {
	for _, loop := range g.loops(level) {
		var area, line []xy
		for _, e := range append(loop, loop[0]) {
			at, continuous := g.crossing(e, level)
			area = append(area, at)
			if !g.holds(e.outside) || !continuous && !jumps {
				at.x = math.NaN()
			}
			line = append(line, at)
		}
		areas, lines = append(areas, area), append(lines, line)
	}
	return areas, lines
}

// roundLevels returns about n round values that part the grid into like areas,
// so that a function that grows fast still has evenly spread contours.
func (g *field) roundLevels(n int) []float64 {
	values := slices.DeleteFunc(slices.Clone(g.values), func(v float64) bool { return !finite(v) })
	if len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	// Shares that crowd towards the least value space the rings round a minimum evenly.
	quantile := func(k float64) float64 {
		return values[int(math.Pow(k/float64(n), 1.4)*float64(len(values)-1))]
	}
	var levels []float64
	for k := range n {
		if low, high := quantile(float64(k)+0.3), quantile(float64(k)+0.7); low < high && finite(high-low) {
			levels = append(levels, roundest(low, high))
		}
	}
	return levels
}

// roundest returns the number of fewest digits between low and high.
func roundest(low, high float64) float64 {
	if low <= 0 && 0 <= high {
		return 0
	}
	middle := low/2 + high/2
	for k := int(math.Ceil(math.Log10(max(-low, high)))); k > -300; k-- {
		for _, step := range []float64{math.Pow10(k), math.Pow10(k) / 2} {
			if v := math.Round(middle/step) * step; low <= v && v <= high {
				return v
			}
		}
	}
	return middle
}
