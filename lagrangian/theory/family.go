package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A gradient is a sparse vector whose entries are known to within their radii.
// Its columns, in increasing order, are the variables that the function uses.
type gradient struct {
	columns     []int
	mid, radius []float64
}

func (g gradient) dot(v []float64) (sum float64) {
	for k, j := range g.columns {
		sum += g.mid[k] * v[j]
	}
	return sum
}

// addTo adds weight·g to dst.
func (g gradient) addTo(dst []float64, weight float64) {
	for k, j := range g.columns {
		dst[j] += weight * g.mid[k]
	}
}

func (g gradient) dense(n int) []float64 {
	v := make([]float64, n)
	g.addTo(v, 1)
	return v
}

func (g gradient) norm() float64 { return floats.Norm(g.mid, 2) }

// over returns g/divisor.
func (g gradient) over(divisor float64) gradient {
	h := gradient{g.columns, make([]float64, len(g.mid)), make([]float64, len(g.mid))}
	for k := range g.mid {
		h.mid[k], h.radius[k] = g.mid[k]/divisor, g.radius[k]/max(divisor, -divisor)
	}
	return h
}

// on returns the entries of g in the given columns, which are in increasing order.
func (g gradient) on(columns []int) (part gradient) {
	for _, j := range columns {
		if k, ok := slices.BinarySearch(g.columns, j); ok {
			part.columns, part.mid, part.radius = append(part.columns, j), append(part.mid, g.mid[k]), append(part.radius, g.radius[k])
		}
	}
	return part
}

// vanishes reports whether g cannot be told from zero.
func (g gradient) vanishes() bool {
	for k, v := range g.mid {
		if max(v, -v) > margin*g.radius[k] {
			return false
		}
	}
	return true
}

// A member is an equality h = 0 or an active inequality g ≤ 0.
type member struct {
	name string
	// The function is sign·c[index], or sign·x[index] for a bound.
	index int
	sign  float64

	bound, equality, linear bool
	gradient
}

// A family is a set of members, in which equal gradients count twice.
type family []*member

func (f family) names() []string {
	names := make([]string, len(f))
	for i, m := range f {
		names[i] = m.name
	}
	return names
}

func (f family) String() string { return list(f.names()) }

func (f family) gradients() []gradient {
	rows := make([]gradient, len(f))
	for i, m := range f {
		rows[i] = m.gradient
	}
	return rows
}

func (f family) where(keep func(*member) bool) (kept family) {
	for _, m := range f {
		if keep(m) {
			kept = append(kept, m)
		}
	}
	return kept
}

func (f family) equalities() family   { return f.where(func(m *member) bool { return m.equality }) }
func (f family) inequalities() family { return f.where(func(m *member) bool { return !m.equality }) }
func (f family) nonlinear() family    { return f.where(func(m *member) bool { return !m.linear }) }

func (f family) set() map[*member]bool {
	in := make(map[*member]bool, len(f))
	for _, m := range f {
		in[m] = true
	}
	return in
}

func (f family) without(others ...*member) family {
	out := family(others).set()
	return f.where(func(m *member) bool { return !out[m] })
}

func (f family) with(others ...*member) family {
	return slices.Concat(f, family(others).without(f...))
}

// variables returns the variables that the gradients use, in increasing order.
func variables(rows []gradient) (columns []int) {
	for _, g := range rows {
		columns = append(columns, g.columns...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// core drops, again and again, each member that is alone in using a variable
// and has a nonzero derivative in it. Such a member is in no dependence, at the
// point or near it, so no qualification depends on it.
func (f family) core() family {
	users, remaining := map[int]family{}, map[int]int{}
	for _, m := range f {
		for _, j := range m.columns {
			users[j] = append(users[j], m)
			remaining[j]++
		}
	}
	dropped := map[*member]bool{}
	for queue := variables(f.gradients()); len(queue) > 0; queue = queue[1:] {
		j := queue[0]
		if remaining[j] != 1 {
			continue
		}
		m := users[j][slices.IndexFunc(users[j], func(m *member) bool { return !dropped[m] })]
		if k, _ := slices.BinarySearch(m.columns, j); max(m.mid[k], -m.mid[k]) <= margin*m.radius[k] {
			continue
		}
		dropped[m] = true
		for _, other := range m.columns {
			if remaining[other]--; remaining[other] == 1 {
				queue = append(queue, other)
			}
		}
	}
	return f.where(func(m *member) bool { return !dropped[m] })
}

// components splits the family into parts that share no variable, the smallest first.
func (f family) components() []family {
	groups, user := partition{}, map[int]*member{}
	for _, m := range f {
		for _, j := range m.columns {
			if user[j] == nil {
				user[j] = m
			}
			groups.join(m, user[j])
		}
	}
	return groups.parts(f)
}

// A partition is a union-find structure. A member that is not a key is a root.
type partition map[*member]*member

func (p partition) root(m *member) *member {
	for p[m] != nil {
		if above := p[p[m]]; above != nil {
			p[m] = above
		}
		m = p[m]
	}
	return m
}

func (p partition) join(a, b *member) {
	if a, b = p.root(a), p.root(b); a != b {
		p[a] = b
	}
}

func (p partition) parts(f family) (parts []family) {
	place := map[*member]int{}
	for _, m := range f {
		root := p.root(m)
		if _, seen := place[root]; !seen {
			place[root], parts = len(parts), append(parts, nil)
		}
		parts[place[root]] = append(parts[place[root]], m)
	}
	slices.SortStableFunc(parts, func(a, b family) int { return len(a) - len(b) })
	return parts
}
