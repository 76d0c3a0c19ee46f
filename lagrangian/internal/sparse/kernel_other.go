//go:build !amd64 || noasm

package sparse

func rankOne(c, l, w []float64, from, to int) { rankOneGo(c, l, w, from, to) }

func strip(c []float64, stride int, a, b []float64) { stripGo(c, stride, a, b) }
