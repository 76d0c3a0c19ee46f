package ampl_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// faults maps a model, with § at the place of its fault, to part of the message.
var faults = map[string]string{
	"var cost; minimize f: §cots;":                          "cots is not declared; did you mean cost?",
	"var x; minimize f: §sqr2(x);":                          "did you mean sqrt?",
	"var x; minimize f: §ln(x);":                            "write log",
	"var x; minimize f: §pi*x;":                             "4*atan(1)",
	"var x; minimize f: §a*x;\nparam a;":                    "before its declaration on line 2",
	"var x; §minimise f: x;":                                "did you mean minimize?",
	"var x\n§minimize f: x;":                                `may lack its ";"`,
	"var x; minimize f: x§":                                 "the end of the text",
	"var x; display x\n§s.t. c: x = 1;":                     `may lack its ";"`,
	"var x; minimize f: 2§x;":                               "a product needs its *",
	"var x; minimize f: x§²;":                               "write a power with ^",
	"var x; minimize f: (x + 1§;":                           `expected ")"`,
	"var x; minimize f: x +§;":                              "expected an expression",
	"var x; §% note":                                        "a comment starts with #",
	"var x; §/* note":                                       "no closing */",
	"set S := {§'a};\nvar x;":                               "no closing quote",
	"var x; §x >= 1;":                                       "subject to name:",
	"var x; s.t. c: x + 1§;":                                `expected "=", "<=" or ">="`,
	"var x; var §x;":                                        "already declared on line 1",
	"param a; param §a := 1;":                               `after "data;"`,
	"var x := 1 §:= 2;":                                     "a value twice",
	"var x := §1e999;":                                      "too large",
	"var x{1..2}; minimize f: §x;":                          "takes 1 subscript, not 0",
	"var x{1..2}; minimize f: x§(1);":                       "square brackets",
	"var x{1..2,1..2}; minimize f: x[1]§[2];":               "one pair of brackets",
	"var x{1..3}; s.t. c{i in 1..3}: §x[i+1] = 0;":          "x[4] does not exist: the subscripts run from x[1] to x[3] (in c[3])",
	"var x{1..3}; minimize f: sum{i in 1..3} x[i] + x[§i];": "i is not declared",
	"var x; minimize f: §atan2(x);":                         "takes 2 arguments, not 1",
	"set S; var x; minimize f: §S;":                         "expected a number, found the set S",
	"var x; minimize f: 2*(§x > 0);":                        "found a condition",
	"var x := 2*§'a';":                                      "found the symbol 'a'",
	"set E dimen 2; var x{i in §E};":                        "2 components, but the index has 1",
	"set S := {1} union §{(1,2)};":                          "cannot be mixed",
	"var x; var y >= §x;":                                   "a bound cannot depend on the variable x",
	"var x; param a := §x;":                                 "cannot depend on the variable x",
	"var x{1..2}; minimize f: x[§x[1]];":                    "a subscript cannot depend",
	"var x; var y; s.t. c: §y <= x <= 1;":                   "outer side",
	"var x; s.t. c: 0 <= x >= §1;":                          "double-sided",
	"var x{§1..3 by 0};":                                    "the range 1..3 by 0 is undefined",
	"var x := §next(3, 1..3);":                              "no member number 4",
	"var x := §<<1; 2>> 1;":                                 "one slope more",
	"var x; minimize f: §<<2, 1; 1, 2, 3>> x;":              "must not decrease",

	"param n; var x{1..§n};":                                   "the param n has no value",
	"set S; var x{§S};":                                        "the set S has no members yet",
	"param a := §a + 1; var x := a;":                           "a is defined in terms of itself",
	"param a{i in 0..99} := §a[(i+1) mod 100]; var x := a[0];": "a[0] is defined in terms of itself",
	"var x; var y = x + §y; minimize f: y;":                    "y is defined in terms of itself",
	"param a{1..§a[1]};":                                       "indexed over itself",
	"var §x{i in 1..2} >= i, <= 1;":                            "the bounds of x[2] leave it no value: lower 2, upper 1",
	"var x; s.t. c: §2 <= x <= 1;":                             "sides of this constraint cross",
	"var x; s.t. c: §x >= Infinity;":                           "cannot hold",
	"var x >= 0; fix x := §-1;":                                "outside its bounds",
	"var §x := Infinity;":                                      "must be finite",
	"param a{i in 0..1} := §log(i); var x := a[0];":            "log(0) is undefined (in a[0])",
	"var x := 1/§0;":                                           "1 / 0 is undefined",
	"var x := (§-8)^0.5;":                                      "(-8)^0.5 is undefined",
	"var x; minimize f: x/§0;":                                 "division by 0",
	"var x; minimize f: x*§Infinity;":                          "can be infinite",
	"param §n > 0 := 0; var x;":                                `n is 0, which breaks its restriction "> 0"`,
	"param n integer; var x; data; param n := §1.5;":           `restriction "integer"`,
	"set S within 1..2; var x; data; set §S := 1 3;":           `S holds 3, which breaks its restriction "within 1..2"`,
	"var x; §check {i in 1..5}: i < 4;":                        "fails for 4",
	"param a := 1; let §a := 2;":                               "declare it with default",
	"param a; fix §a;":                                         "does not apply to the param a",
	"var x; §break;":                                           "inside no such loop",
	"for {i in 1..2} { var §x; }":                              "cannot stand inside",

	"param cost; data; param §cots := 1;":                       "did you mean cost?",
	"param a{1..9}; data; param a :=\n1 5\n2\n3 7§;":            "the row on line 3 runs on",
	"param a; data; param a := §NaN;":                           `a must be a number, not "NaN"`,
	"param a; data; param a := 1§/3;":                           "cannot hold arithmetic",
	"param a := 1; data; param §a := 2;":                        "cannot take data",
	"param a{1..2}; data; param a := 1 5 1 §6;":                 "a[1] is given twice",
	"param a; var x; data; param a := 1; param a := §2;":        "a is given twice",
	"param a{1..2}; data; param a := 1 5 2§;":                   "without a value for a[2]",
	"param a{1..2}; var x := a[1]; data; param a := 1 5 3 §6;":  "a[3] does not exist",
	"param a{1..2}; param b; data; param a := 1 5\n§param b 1;": `may lack its ";"`,
	"set S; data; set S := a b §a;":                             "'a' is listed twice",
	"set S; data; set S := §1..3;":                              "cannot hold a range",
	"param a{1..2}; data; param a := §[1,2] 3;":                 "needs 1 component here, not 2",

	"param a := §1,5;":                               "1,5 looks like a number with a decimal comma; write 1.5",
	"var x >= §0,25, <= 1;":                          "decimal comma",
	"var x in [§0,5, 1];":                            "decimal comma",
	"var x; minimize f: §0,5*x;":                     "decimal comma",
	"var x; minimize f: (x - §0,5)^2;":               "decimal comma",
	"var x; minimize f: sqrt(§0,5*x);":               "decimal comma",
	"var x; s.t. c: x <= §2,5;":                      "decimal comma",
	"param a; data; param a := §1,5;":                "decimal comma",
	"param a{1..9}; data; param a := 1 §2,3 4 5,6;":  "decimal comma",
	"param a{1..9}; data; param a := 1 §2,3, 4 5,6;": "decimal comma",
	"set S; data; set S := §0,5 1,25;":               "decimal comma",

	"var x §integer;":                                                    "integer variables are not supported",
	"var x >= 0, §binary;":                                               "binary variables are not supported",
	"var x in §{0, 1};":                                                  "discrete set",
	"§function erf;":                                                     "imported functions",
	"var x; s.t. c: x >= 0 §complements x;":                              "joins two inequalities",
	"var x; s.t. c: x = 0 §complements x <= 1;":                          "joins two inequalities",
	"var x; s.t. c: x >= 0 complements x < §1;":                          "strict inequalities",
	"var x; s.t. c: §x <= Infinity complements x >= -Infinity;":          "cannot hold",
	"var x; s.t. c: §x <= 0 or x >= 1;":                                  "logical constraints",
	"var x; s.t. c: x >= 0 §==> x >= 1;":                                 "logical constraints",
	"var x; s.t. c: x > §0;":                                             "strict inequalities",
	"var x §> 0;":                                                        "strict bounds",
	"var x; var §y = x, >= 0;":                                           "bounds on the defined variable",
	"var x; let x§.lb := 1;":                                             "suffixes such as .lb",
	"var x := §Normal(0, -1);":                                           "a variance that is not negative",
	"var x; minimize f: Uniform(0, §x);":                                 "cannot depend on the variable x",
	"suffix sosno; var x; let x§.sosno := 1;":                            "suffixes such as .sosno",
	"param a default 1; var x := a; solve; data; param §a := 2;":         "would change a after solve",
	"param a; param b := a; var x := b; let a := 1; solve; §let a := 2;": "after solve",
	"var x; solve; if x > 0 then §shell 'date';":                         "runs no programs",
	"var x; solve; §shell 'date';":                                       "runs no programs",
	"var x; solve; repeat { §solve; }":                                   "solve inside",
	"var x; for {i in 1..2} { §include a.run; }":                         "inside a for",
	"param n := §include n.txt;":                                         "not in an expression",
	"set P dimen 2; data; set P := §0,5 12\n1,5 8;":                      "decimal comma",
	"param a{0..99}; data; param a :=\n§0,5 12,5\n1,5 8,25;":             "decimal comma",
	"param a{1..2,1..2,1..2}; data; param a : 1 1 §: 1 := 1 2 3;":        "but the first has 2",
	"var x; solve; §let x := 1;":                                         "after solve",
	"var x; solve; s.t. §c: x = 1;":                                      "after solve",
	"var x; solve; for {i in 1..2} { §fix x; }":                          "after solve",
	"var x; for {i in 1..2} { §solve; }":                                 "solve inside",
	"var x; §reset;":                                                     "reset",
	"§node n: net_in = 0;":                                               "network declarations",
	"§include other.mod":                                                 "given as text cannot read",
	"§shell 'date';":                                                     "runs no programs",
	"param a; §read a < a.txt;":                                          "runs no programs",
	"var x; §data other.dat;":                                            "cannot read the file other.dat",
	"§model other.mod;":                                                  "cannot read the file other.mod",

	"var §x{1..1e12};":                                          "the limit is 5000000",
	"var x; s.t. §c{1..1e5, 1..1e5}: x = 0;":                    "the limit is 5000000",
	"var x§{1..1e9, 1..1e9, 1..1e9};":                           "which is the limit",
	"var x := sum§{i in 1..1e6, j in 1..1e6} 1;":                "steps, which is the limit",
	"var x; minimize f: §sum{i in 1..1e8} sin(x+i);":            "terms, which is the limit",
	"var x; §repeat {}":                                         "does this one ever end?",
	"param s symbolic default 'a'; repeat { let s := §s & s; }": "MiB, which is the limit",
}

func TestFaults(t *testing.T) {
	for marked, want := range faults {
		t.Run(marked, func(t *testing.T) {
			before, after, _ := strings.Cut(marked, "§")
			lines := strings.Split(before, "\n")
			line, column := len(lines), len([]rune(lines[len(lines)-1]))+1
			_, err := ampl.Parse(before+after, nil)
			var e *ampl.Error
			if !errors.As(err, &e) || e.Line != line || e.Column != column || !strings.Contains(e.Message, want) {
				t.Errorf("got %v\nwant %d:%d: …%s…", err, line, column, want)
			}
		})
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, opening := range []string{"(", "-", "x^", "sin(", "if x then ", "not ", "<<;1>>", "sum{1..1}", "card({", "sum{("} {
		_, err := ampl.Parse("var x; minimize f: "+strings.Repeat(opening, 100_000), nil)
		if err == nil || !strings.Contains(err.Error(), "which is the limit") || len(err.Error()) > 500 {
			t.Errorf("%s: got %.600v", opening, err)
		}
	}
	if _, err := ampl.Parse(strings.Repeat("repeat {", 100_000), nil); err == nil || !strings.Contains(err.Error(), "nested") {
		t.Errorf("blocks: got %v", err)
	}
}

func TestBadOptions(t *testing.T) {
	for want, opts := range map[string]*ampl.Options{
		"model: the model has no param szie; did you mean size?": {Params: map[string]float64{"szie": 1}},
		"cannot be set to NaN":           {Params: map[string]float64{"size": math.NaN()}},
		"breaks its restriction":         {Params: map[string]float64{"size": -1}},
		"has subscripts":                 {Params: map[string]float64{"a": 1}},
		"the variable x cannot be set":   {Params: map[string]float64{"x": 1}},
		"data:2:7: b is not declared":    {Data: "\nparam b := 1;"},
		"missing.dat":                    {DataFiles: []string{"missing.dat"}},
		"model: the model has no variab": {Params: map[string]float64{"size": 0}},
	} {
		_, err := ampl.Parse("param size >= 0 default 1; param a{1..2}; var x{1..size};", opts)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want …%s…", err, want)
		}
	}
}
