//go:build unix

package nlfile_test

import (
	"os"
	"syscall"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// Each has 100,000 variables.
var large = map[string]string{
	"chain": `param n := 100000; var x{i in 1..n} := if i mod 2 = 1 then -1.2 else 1;
		minimize f: sum{i in 1..n-1} (100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2);
		s.t. c{i in 1..n-2}: 3*x[i+1]^3 + 2*x[i+2] + sin(x[i+1] - x[i+2])*sin(x[i+1] + x[i+2]) + 4*x[i+1] - x[i]*exp(x[i] - x[i+1]) = 8;`,
	"fit": `param n := 100000; param h := 1/(n-1); param y{i in 1..n} := sin(i); var x{i in 1..n} := y[i];
		minimize f: sum{i in 1..n} (x[i] - y[i])^2;
		s.t. ode{i in 2..n-1}: x[i+1] - 2*x[i] + x[i-1] = h^2*sin(x[i]);`,
	"grid": `var u{1..400, 1..250} >= 0, <= 3.5;
		minimize f: sum{i in 1..400, j in 1..250} (u[i,j] - 3)^2;
		s.t. heat{i in 2..399, j in 2..249}: 4*u[i,j] - u[i-1,j] - u[i+1,j] - u[i,j-1] - u[i,j+1] = 0.002;`,
}

func processorTime(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// BenchmarkLoad loads a problem from its model, from its .nl file alone, and from that with its names.
func BenchmarkLoad(b *testing.B) {
	for name, text := range large {
		stub := save(b, parse(b, text))
		for path, data := range map[string]string{".mod": text, "-bare.nl": contents(b, stub+".nl")} {
			if err := os.WriteFile(stub+path, []byte(data), 0o600); err != nil {
				b.Fatal(err)
			}
		}
		for _, form := range [][2]string{{"mod", ".mod"}, {"nl", "-bare.nl"}, {"named", ".nl"}} {
			b.Run(name+"/"+form[0], func(b *testing.B) {
				b.ReportAllocs()
				before := processorTime(b)
				for b.Loop() {
					must(ampl.Load(stub+form[1], nil))(b)
				}
				b.ReportMetric((processorTime(b)-before)/float64(b.N), "cpu-s/op")
			})
		}
	}
}
