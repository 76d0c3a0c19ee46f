// Package table holds results in rows and columns, and writes them as text,
// HTML, LaTeX (booktabs) or CSV.
//
// A cell is any Go value. Numbers are rounded for reading and kept whole in
// CSV. Strings stay text in every format, whatever characters they hold; to
// ask for mathematics, use [Math].
package table
