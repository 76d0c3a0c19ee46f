package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// At a root of multiplicity m, Newton's step covers only 1/m of the way, and the steps shrink linearly
// along one line. Schröder's method takes m times the step. That also serves far out on a power or an exponential.
const (
	parallel = 0.99 // the cosine of two directions along one line
	// A share of the way is believed if it is below maxShare, and two estimates in a row are this close.
	maxShare, sameShare = 0.6, 0.1
)

// A multipleRoot estimates m from successive directions.
type multipleRoot struct {
	direction []float64 // the last one
	alpha     float64   // the step taken along it, or 0
	share     float64   // the last estimate of 1/m, or 1
}

// multiplicity takes in the next direction, and returns how many times to take it.
func (r *multipleRoot) multiplicity(d []float64) float64 {
	before, alpha := r.share, r.alpha
	if r.share = 1; alpha >= most {
		// A step α leaves the share 1 − α/m of the direction.
		cross, last := floats.Dot(r.direction, d), floats.Dot(r.direction, r.direction)
		if cross > parallel*math.Sqrt(last*floats.Dot(d, d)) {
			r.share = (1 - cross/last) / alpha
		}
	}
	r.direction, r.alpha = append(r.direction[:0], d...), 0
	if r.share > maxShare || r.share < -sameShare/2 || math.Abs(r.share-before) > sameShare {
		return 1
	}
	return 1 / max(r.share, 1/(growth*alpha))
}
