// Package study runs methods on problems and compares them, as the numerical
// section of a paper does.
//
// [Run] carries out a [Study] on all cores and returns [Results], with a [Row]
// for each run. A model that does not load, or a function that panics, is a row
// like any other. Results make tables, and the performance and data profiles
// that package plots draws.
//
// With a Study.File, each row is stored as it finishes and a second Run does only
// what is missing. A stored row is reused only if the model, the method, the
// settings and the solvers' code are all the same. Study.Shard splits a study
// over machines, and [Read] merges their files.
package study
