package sparse

import (
	"context"
	"slices"
	"testing"
)

// fill counts the entries of L below the diagonal, by eliminating in a dense pattern.
func fill(s *system, order []int32) (count int) {
	rank := inverse(order)
	pattern := make([]bool, s.n*s.n)
	for k := range s.rows {
		i, j := int(rank[s.rows[k]]), int(rank[s.cols[k]])
		pattern[min(i, j)*s.n+max(i, j)] = true
	}
	for k := range s.n {
		for i := k + 1; i < s.n; i++ {
			if pattern[k*s.n+i] {
				count++
				for j := i + 1; j < s.n; j++ {
					pattern[i*s.n+j] = pattern[i*s.n+j] || pattern[k*s.n+j]
				}
			}
		}
	}
	return count
}

func orderAndFill(s *system) (order []int32, count int) {
	graph := adjacency(s.n, s.rows, s.cols)
	order = minimumDegree(context.Background(), graph, nil, nil)
	_, below := eliminationTree(graph, order)
	for _, b := range below {
		count += int(b)
	}
	return order, count
}

func TestOrderIsAPermutationWithTheCountedFill(t *testing.T) {
	for seed := range 200 {
		r := seeded(seed)
		s := randomSystem(r, 1+r.IntN(150), r.IntN(5))
		order, count := orderAndFill(s)
		for k, i := range slices.Sorted(slices.Values(order)) {
			if int(i) != k || len(order) != s.n {
				t.Fatalf("seed %d: %v is no permutation", seed, order)
			}
		}
		if want := fill(s, order); count != want {
			t.Fatalf("seed %d: counted %d entries, want %d", seed, count, want)
		}
	}
}

func TestTreesHaveNoFill(t *testing.T) {
	r, tree := seeded(1), &system{n: 3000}
	for i := 1; i < tree.n; i++ {
		tree.add(i, r.IntN(i), 1)
	}
	for _, s := range []*system{tree, arrow(50, 1), arrow(5000, 1), laplacian(1000, 1)} {
		if _, count := orderAndFill(s); count != s.n-1 {
			t.Errorf("order %d: %d entries in L", s.n, count)
		}
	}
}

// The band of a 100×100 grid holds a million entries.
func TestGridFill(t *testing.T) {
	if _, count := orderAndFill(laplacian(100, 2)); count > 220_000 {
		t.Errorf("%d entries in L", count)
	}
}
