package table_test

import (
	"fmt"

	"github.com/auglag/auglag/lagrangian/table"
)

func Example() {
	t := table.New("problem", table.Math(`\rho_k`), table.Column{Header: table.Math(`\|h(x^k)\|_\infty`), Format: "%.1e"})
	t.Add("a_b & 50%", 10.0, 3.14159e-9)
	t.Add("cubic", 1e8, 0.0)
	fmt.Print(t, t.CSV(), t.LaTeX())
	// Output:
	// problem     ρₖ  ‖h(xᵏ)‖∞
	// ---------  ---  --------
	// a_b & 50%   10    3.1e-9
	// cubic      1e8         0
	// problem,ρₖ,‖h(xᵏ)‖∞
	// a_b & 50%,10,3.14159e-09
	// cubic,1e+08,0
	// % Needs \usepackage{booktabs}
	// \begin{tabular}{@{}lrr@{}}
	// \toprule
	// problem & $\rho_{k}$ & $\| h(x^{k})\|_{\infty}$ \\
	// \midrule
	// a\_b \& 50\% & $10$ & $3.1{\times}10^{-9}$ \\
	// cubic & $10^{8}$ & $0$ \\
	// \bottomrule
	// \end{tabular}
}

func ExampleGroup() {
	t := table.New("n", table.Group("plain", "outer", "inner"), table.Group("regularized", "outer", "inner"))
	fmt.Print(t.Add(10, 7, 120, 6, table.Bold(95)))
	// Output:
	//     plain         regularized
	//  n  outer  inner  outer  inner
	// --  -----  -----  -----  -----
	// 10      7    120      6   *95*
}
