// Package spell finds the name that a user probably meant.
package spell

import (
	"iter"
	"strings"
)

// Hint returns "; did you mean y?" for the known name nearest to name, or ""
// if none is near. Case is ignored, and a tie goes to the first in sort order.
func Hint(name string, known iter.Seq[string]) string {
	const longest = 64 // no typing slip explains a longer name
	typed := []rune(strings.ToLower(name))
	if len(typed) > longest {
		return ""
	}
	best, least := "", min((len(typed)+1)/3, 3)
	for candidate := range known {
		meant := []rune(strings.ToLower(candidate))
		if len(meant) > len(typed)+least || candidate == name {
			continue
		}
		if d := distance(typed, meant); d < least || d == least && (best == "" || candidate < best) {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	width := len(b) + 1
	d := make([]int, (len(a)+1)*width)
	for k := range d {
		i, j := k/width, k%width
		switch {
		case i == 0 || j == 0:
			d[k] = i + j
		case a[i-1] == b[j-1]:
			d[k] = d[k-width-1]
		case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
			d[k] = 1 + min(d[k-2*width-2], d[k-1], d[k-width])
		default:
			d[k] = 1 + min(d[k-width-1], d[k-1], d[k-width])
		}
	}
	return d[len(d)-1]
}
