package sparse

import (
	"context"
	"math/bits"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// This file is nested dissection (George, 1973): a separator splits the graph
// and is eliminated after both halves, which are split in their turn. It only
// assigns stages. Minimum degree then orders each stage with the others in view.

// A piece of at most this many nodes is left to minimum degree.
const leafNodes = 200

// A weightedGraph has a weight on each node, and on each edge unless edges is nil.
type weightedGraph struct {
	start, neighbours []int32
	weights, edges    []int32
}

func (g *weightedGraph) nodes() int32 { return int32(len(g.weights)) }

func (g *weightedGraph) of(v int32) []int32 { return g.neighbours[g.start[v]:g.start[v+1]] }

// A piece is a subgraph, with the index in the whole graph of each of its nodes.
type piece struct {
	weightedGraph
	names []int32
	// gridLike counts the splits in a row, down to this piece, at which the
	// multilevel method did no better than a level of a search.
	gridLike int
}

// After this many such splits the multilevel method, which takes most of the time, is left out.
const gridLikeSplits = 2

// dissect returns the stage at which each node is to be eliminated: 0 within the
// leaves, and last the first separator. Leaders are as in minimumDegree.
func dissect(ctx context.Context, graph lists, leader []int32) []int8 {
	stage := make([]int8, len(graph.start)-1)
	pieces := []piece{core(graph, leader)}
	workers := threads.Count(ctx)
	separators := make([]separator, workers)
	// Even splits need half this many stages. What uneven ones leave is a leaf.
	for s := int8(2 * bits.Len(uint(len(stage)/leafNodes))); s > 0; s-- {
		halves := make([][2]piece, len(pieces))
		threads.For(workers, len(pieces), func(worker, k int) {
			finder, p := &separators[worker], &pieces[k]
			side, levelsSuffice := finder.find(ctx, &p.weightedGraph, p.gridLike < gridLikeSplits)
			if side == nil {
				return
			}
			for v, name := range p.names {
				if side[v] == between {
					stage[name] = s
				}
			}
			halves[k] = p.split(side, finder.take(len(side)))
			if levelsSuffice {
				halves[k][0].gridLike, halves[k][1].gridLike = p.gridLike+1, p.gridLike+1
			}
		})
		pieces = pieces[:0]
		for _, pair := range halves {
			for _, half := range pair {
				if len(half.names) > leafNodes {
					pieces = append(pieces, half)
				}
			}
		}
	}
	return stage
}

// core returns the graph without the nodes whose place is plain: dense ones go
// last, and those with one neighbour or none make no fill.
func core(graph lists, leader []int32) piece {
	n := len(graph.start) - 1
	p := piece{names: make([]int32, 0, n)}
	index, dense := filled(n, none), denseDegree(n)
	for v := range int32(n) {
		if degree := len(graph.of(v)); degree > 1 && degree <= dense {
			index[v], p.names = int32(len(p.names)), append(p.names, v)
		}
	}
	p.weights = filled(len(p.names), 1)
	for _, v := range leader {
		if v != none && index[v] != none {
			p.weights[index[v]]++
		}
	}
	p.start, p.neighbours = make([]int32, 1, len(p.names)+1), make([]int32, 0, len(graph.items))
	for _, v := range p.names {
		for _, u := range graph.of(v) {
			if index[u] != none {
				p.neighbours = append(p.neighbours, index[u])
			}
		}
		p.start = append(p.start, int32(len(p.neighbours)))
	}
	return p
}

// split returns the two sides of a separator. It overwrites index.
func (p *piece) split(side, index []int32) (halves [2]piece) {
	var nodes, edges [3]int32
	for v, s := range side {
		index[v] = nodes[s]
		nodes[s]++
		edges[s] += p.start[v+1] - p.start[v]
	}
	for s := range halves {
		h, n := &halves[s], nodes[s]
		h.names, h.weights = make([]int32, 0, n), make([]int32, 0, n)
		h.start, h.neighbours = make([]int32, 1, n+1), make([]int32, 0, edges[s])
	}
	for v, s := range side {
		if s == between {
			continue
		}
		h := &halves[s]
		for _, u := range p.of(int32(v)) {
			if side[u] == s {
				h.neighbours = append(h.neighbours, index[u])
			}
		}
		h.names, h.weights, h.start = append(h.names, p.names[v]), append(h.weights, p.weights[v]), append(h.start, int32(len(h.neighbours)))
	}
	return halves
}
