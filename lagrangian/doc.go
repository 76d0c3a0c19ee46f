// Package lagrangian solves smooth nonlinear programs,
//
//	minimize f(x)  subject to  h(x) = 0,  g(x) ≤ 0,  x ∈ Ω,
//
// in pure Go. A [Problem] comes from Go functions ([NewProblem]) or from model
// text (package ampl). [Solve] runs a [Method] on it and returns a [Result] with
// its whole [Trace].
//
// # Methods
//
// A nil Method is the default, for when the answer is all that matters.
// [Algencan], [RAlgencan], [RAlgencanStar] and [Regularized] are the augmented
// Lagrangian methods of the thesis below, with its constants. They are one loop
// with different [Ingredients], any of which can be a function of your own.
// [Penalty] and [Barrier] are the classical methods from which they grew.
//
// # Greediness
//
// An augmented Lagrangian subproblem can be unbounded below although the problem
// is not. The method then chases low objective values far from the feasible set
// and never returns. The regularized methods discard such an iterate and return
// to the best point x̄ with a larger ρ, which does most of the work. They also add
// (γ/2)‖x − x̄‖² to the subproblem, and [OuterTrustRegion] puts a box around x̄ instead.
//
// Section and formula numbers refer to A. L. M. Martinez, Método Lagrangiano
// Aumentado Regularizado para problemas com Voracidade, doctoral thesis,
// Universidade Estadual de Campinas, 2009.
package lagrangian
