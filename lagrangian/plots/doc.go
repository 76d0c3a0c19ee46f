// Package plots draws problems and runs as figures fit for a paper.
//
// [Convergence], [History], [Function], [Contour], [Landscape], [Subproblem],
// [Sphere] and [Sparsity] make the usual pictures. [New] makes any other from layers such as
// [Line] and [Contours], and [Grid] sets figures side by side. Each returns a
// [Figure], which holds ordinary gonum plots and keeps any error until it is
// drawn or saved.
//
// Every label is text with TeX-style mathematics between dollar signs, such as
// `penalty $\rho_k$`. The package changes none of gonum/plot's defaults.
package plots
