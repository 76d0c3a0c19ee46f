package plots

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// mostTicks bounds the labels on an axis, however long it is.
const mostTicks = 11

// Ticks implements plot.Ticker, for a panel that is drawn outside its figure.
func (a *axis) Ticks(low, high float64) []plot.Tick {
	if a.Scale == Log && low <= 0 {
		low = a.fitted[0]
	}
	return a.ticks(low, high, ColumnWidth/2, textStyle(smallText))
}

// ticks returns the finest round ticks whose labels stay apart.
func (a *axis) ticks(low, high float64, length vg.Length, style text.Style) []plot.Tick {
	var chosen []plot.Tick
	for i, name := range a.Names {
		chosen = append(chosen, plot.Tick{Value: float64(i), Label: name})
	}
	if chosen != nil {
		return chosen
	}
	fits := func(labelled []plot.Tick) bool {
		return len(labelled) <= mostTicks && a.apart(labelled, low, high, length, style)
	}
	if a.Scale != Linear {
		chosen = finest(powerTicks(a.Scale, low, high), low, high, fits)
	}
	if chosen == nil { // a short stretch of any scale is nearly linear
		chosen = finest(evenTicks(low, high, !a.fractional), low, high, fits)
	}
	// The label of an overflow's row gives the end of the scale, in place of a tick too near it.
	row := func(value float64, relation string, end float64) {
		tick := plot.Tick{Value: value, Label: "${" + relation + "}{" + strings.Trim(number(end), "$") + "}$"}
		chosen = append(slices.DeleteFunc(chosen, func(t plot.Tick) bool {
			return t.Value == end || !t.IsMinor() && !a.apart([]plot.Tick{t, tick}, low, high, 1.5*length, style)
		}), tick)
	}
	under, over := a.overflows(low, high)
	if over {
		row(a.high, ">", high)
	}
	if under {
		row(a.low, "<", low)
	} else if a.zero {
		chosen = append(chosen, plot.Tick{Value: 0, Label: "0"})
	}
	return chosen
}

// finest returns the first candidate that has two labels in range and fits.
func finest(candidates [][]plot.Tick, low, high float64, fits func([]plot.Tick) bool) []plot.Tick {
	var crowded []plot.Tick
	for _, ticks := range candidates {
		ticks = slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
		if labelled := slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor); len(labelled) >= 2 {
			if fits(labelled) {
				return ticks
			}
			crowded = ticks
		}
	}
	if crowded == nil {
		return nil
	}
	return endsOnly(crowded)
}

// endsOnly keeps the first and last labels, where no round step fits.
func endsOnly(ticks []plot.Tick) []plot.Tick {
	first, last := slices.IndexFunc(ticks, func(t plot.Tick) bool { return !t.IsMinor() }), len(ticks)-1
	for ticks[last].IsMinor() {
		last--
	}
	for i := first + 1; i < last; i++ {
		ticks[i].Label = ""
	}
	return ticks
}

func (a *axis) apart(ticks []plot.Tick, low, high float64, length vg.Length, style text.Style) bool {
	const emsBetween = 1.6
	linesApart := vg.Length(1.5)
	if a.Scale == Linear {
		linesApart = 2.1 // a reader can fill in a linear scale
	}
	for i := 1; i < len(ticks); i++ {
		need := linesApart * style.Font.Size
		if a.horizontal {
			need = (style.Width(ticks[i-1].Label)+style.Width(ticks[i].Label))/2 + emsBetween*style.Font.Size
		}
		if length*vg.Length(math.Abs(a.Normalize(low, high, ticks[i].Value)-a.Normalize(low, high, ticks[i-1].Value))) < need {
			return false
		}
	}
	return true
}

// decadeStrides are the steps, in powers of ten, between a logarithmic axis's labels.
var decadeStrides = []int{1, 2, 3, 4, 5, 10, 20, 30, 50, 100, 200}

// powerTicks returns sets of ticks for a Log or SignedLog axis, from fine to coarse.
func powerTicks(scale Scale, low, high float64) [][]plot.Tick {
	var candidates [][]plot.Tick
	if scale == SignedLog {
		for _, stride := range decadeStrides {
			candidates = append(candidates, signedDecades(max(-low, high), stride))
		}
		return candidates
	}
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	if high < 100*low {
		candidates = append(candidates, oneTwoFive(first, last))
	}
	for _, stride := range decadeStrides {
		candidates = append(candidates, decades(first, last, stride))
	}
	return candidates
}

// evenTicks returns sets of evenly spaced ticks, from fine to coarse.
func evenTicks(low, high float64, whole bool) [][]plot.Tick {
	finest := int(math.Floor(math.Log10((high - low) / mostTicks)))
	if whole && math.Floor(high)-math.Ceil(low) >= 1 {
		finest = max(finest, 0)
	}
	var candidates [][]plot.Tick
	for i := range 9 {
		candidates = append(candidates, multiples(low, high, []float64{1, 2, 5}[i%3], finest+i/3))
	}
	return candidates
}

// multiples returns the multiples of digit × 10^exponent between low and high.
func multiples(low, high, digit float64, exponent int) []plot.Tick {
	const slack, most = 1e-9, 200
	var ticks []plot.Tick
	step, size := digit*math.Pow10(exponent), max(-low, high)
	first := math.Ceil(low/step - slack)
	for i := 0.0; first+i <= high/step+slack && i < most; i++ {
		v := (first + i) * step
		label := "$" + strconv.FormatFloat(v+0, 'f', max(0, -exponent), 64) + "$"
		if size >= 1e6 || size < 1e-3 {
			label = scientific(v, int(math.Floor(math.Log10(math.Abs(v))+slack))-exponent)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(v, low), high), Label: label})
	}
	return ticks
}

// scientific writes v with at most so many decimals and a power of ten.
func scientific(v float64, decimals int) string {
	if v == 0 {
		return "$0$"
	}
	digits, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', min(max(decimals, 0), 16), 64), "e")
	if strings.Contains(digits, ".") {
		digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	exponent, _ := strconv.Atoi(power) // FormatFloat wrote it
	if sign, one := strings.CutSuffix(digits, "1"); one && (sign == "" || sign == "-") {
		return fmt.Sprintf("$%s10^{%d}$", sign, exponent)
	}
	return fmt.Sprintf(`$%s{\times}10^{%d}$`, digits, exponent)
}

// number writes v as a label, to four significant digits.
func number(v float64) string {
	if size := math.Abs(v); finite(v) && (size >= 1e4 || size < 1e-3) {
		return scientific(v, 3)
	}
	return "$" + strconv.FormatFloat(v, 'g', 4, 64) + "$"
}

func oneTwoFive(first, last int) []plot.Tick {
	var ticks []plot.Tick
	for k := first; k <= last; k++ {
		for _, digit := range []float64{1, 2, 5} {
			v := digit * math.Pow10(k)
			ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
		}
	}
	return ticks
}

// decades labels every stride-th power of ten, with minor ticks where they stay legible.
func decades(first, last, stride int) []plot.Tick {
	const fewDecades, shortStride = 5, 3
	var ticks []plot.Tick
	for k := first; k <= last; k++ {
		if k%stride == 0 {
			ticks = append(ticks, plot.Tick{Value: math.Pow10(k), Label: fmt.Sprintf("$10^{%d}$", k)})
		} else if stride <= shortStride {
			ticks = append(ticks, plot.Tick{Value: math.Pow10(k)})
		}
		for digit := 2.0; digit < 10 && stride == 1 && last-first <= fewDecades; digit++ {
			ticks = append(ticks, plot.Tick{Value: digit * math.Pow10(k)})
		}
	}
	return ticks
}

func signedDecades(reach float64, stride int) []plot.Tick {
	var negative []plot.Tick
	ticks := []plot.Tick{{Value: 0, Label: "$0$"}}
	first := stride
	if stride == 1 {
		first = 0
	}
	for k := first; math.Pow10(k) <= reach; k += stride {
		v := math.Pow10(k)
		below, above := plot.Tick{Value: -v, Label: scientific(-v, 0)}, plot.Tick{Value: v, Label: scientific(v, 0)}
		if k <= 1 {
			below.Label, above.Label = number(-v), number(v)
		}
		negative, ticks = append(negative, below), append(ticks, above)
	}
	slices.Reverse(negative)
	return append(negative, ticks...)
}
