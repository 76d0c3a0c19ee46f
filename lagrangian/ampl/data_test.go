package ampl_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Each of these models shows its data as its start point.
const (
	series = "set OBS; param t{OBS}; param y{OBS}; var u{i in OBS} := t[i]; var v{i in OBS} := y[i];"
	grid   = "set I; set J; param A{I, J}; var x{i in I, j in J} := A[i,j];"
)

func TestSpreadsheetsGiveTheSameData(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("t\ty\r\n0,5\t1234,5\r\n2\t-3\r\n")
	for name, text := range map[string]string{
		"plain.csv":      "t,y\n0.5,1234.5\n2,-3",
		"marked.CSV":     "\ufeffT,Y\r\n0.5,1234.5\r\n2,−3\r\n",
		"unicode.txt":    wide,
		"legacy.csv":     "local;t (\xb5s);y [\xb0C]\nS\xe3o Paulo;0,5;1.234,5\nBel\xe9m;2;-3\n",
		"title.csv":      "sep=;\n\"Decay of y, by t\n;;\nt;y;\n\n0,5;1 234,5;\n;;\n2;-3,0E+00;\n\n",
		"metadata.csv":   "t,seconds\ny,volts\n\nt,y\n.5,1234.5\n2,-3\n",
		"quoted.csv":     `"","y", "note" ,"t"` + "\n" + `"1","1,234.5","a ""b"",` + "\n" + `c","0.5"` + "\n2,-3,5\" wide,2\n",
		"commas.csv":     "t,y\n\"0,5\",\"1234,5\"\n2,-3\n",
		"numpy.txt":      "# a run with t and y\n# t y\n5.0e-01   1.2345e+03\n# a break\n  2 \t-3\n",
		"bars.csv":       "t | y | note\n0.5 | 1'234.5\n2 | -3 | late\n",
		"both cases.tsv": "T\tt\ty\n300\t0.5\t1234.5\n310\t2\t-3\n",
		"statements.txt": "/* AMPL */ param: OBS: t y := 1 0.5 1234.5 2 2 -3;",
	} {
		p, err := ampl.Parse(series, &ampl.Options{DataFiles: []string{write(t, name, text)}})
		if err != nil || !slices.Equal(p.Start(), []float64{0.5, 2, 1234.5, -3}) || p.Variables()[1] != "u[2]" || p.Notes() != nil {
			t.Errorf("%s: %v, %v, %v", name, err, p.Start(), p.Notes())
		}
	}
}

func TestTablesFillModels(t *testing.T) {
	for _, c := range []struct {
		model, table, last, note string
		want                     []float64
	}{
		{series, "y,obs,t\n1,b c,2\n3,7,4\n", "v[7]", "", []float64{2, 4, 1, 3}},
		{"param n; param y{0..n}; var x{i in 0..n} := y[i];", "y\n1,5\n2\n", "x[1]", "", []float64{1.5, 2}},
		{"param n default 9; set S := 1..n; param y{S}; var x{i in S} := y[i];", "S,y\n2,5\n1,6\n", "x[2]", "", []float64{6, 5}},
		{"set S := {'a', 'b'}; param y{S}; var x{i in S} := y[i];", "x,y\n0,5\n0,6\n", "x['b']", "", []float64{5, 6}},
		{"set T; param t{T}; param unit_cost{T}; var x{i in T} := t[i]*unit_cost[i];", "t,Unit cost\n2,3\n", "x[1]", "", []float64{6}},
		{grid + "param w{I}; var z := w['a'];", "I,J,A,w\na,1,5,9\na,2,6,9\n", "z", "", []float64{5, 6, 9}},
		{"set E dimen 2; param c{(i,j) in E}; var x{(i,j) in E} := c[i,j];", "j,i,c\nb,a,5\n", "x['a','b']", "", []float64{5}},
		{"param a; param b; var x := a - b;", "a,b\n5,3\n", "x", "", []float64{2}},
		{"set S; var x{S};", "S\np\nq\np\n", "x['q']", "", []float64{0, 0}},
		{"set S; param k{S} symbolic; param u{S}; var x{i in S: k[i] = 'on'} := min(u[i], 7);", "k,u\noff,1\non,Inf\n", "x[2]", "", []float64{7}},
		{series, "t;y\n1,250;2,000\n", "v[1]", "", []float64{1.25, 2}},
		{series, "t;y\n0.250;2.000\n", "v[1]", "", []float64{0.25, 2}},
		{series, "t;y\n0,25;2.000\n", "v[1]", "is read as 2000", []float64{0.25, 2000}},
		{series, "name,t,y\na,1,2\nTotal,1,2\n", "v[2]", "sums them up", []float64{1, 1, 2, 2}},
		{series + "param w{OBS} := 1;", "t,y,w\n1,2,3\n", "v[1]", "column w is ignored", []float64{1, 2}},
	} {
		p := parse(t, c.model, &ampl.Options{DataFiles: []string{write(t, "m.csv", c.table)}})
		notes := strings.Join(p.Notes(), "")
		if !slices.Equal(p.Start(), c.want) || p.Variables()[len(c.want)-1] != c.last || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: %v = %v, notes %q", c.table, p.Variables(), p.Start(), notes)
		}
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range [][3]string{
		{series, "t,y\n1,2\n\n3,\n", "m.csv:4:1: this row has an empty cell in column y"},
		{series, "t,y\n,2\n", "m.csv:2:1: this row has an empty cell in column t"},
		{series, "t,Y\n1,NaN\n", `m.csv:2:3: "NaN" in column Y is not a number`},
		{series, "t,y\n#N/A,1\n", `"#N/A" in column t`},
		{series, "t,y\n1,5%\n", `"5%" in column y`},
		{series, "t,y\n0,5,1,25\n", "m.csv:2:5: this row has 4 cells, but the header has 2"},
		{series, "t y z\n1 2 3\n4 5\n", "this row has 2 cells"},
		{series, "t;y\n1;1.234\n", "m.csv:2:3: 1.234 in column y is ambiguous"},
		{series, "t\ty\n1\t1,234\n", "1,234 in column y is ambiguous"},
		{series, "t;y\n0.5;0,5\n1;1,234\n", "ambiguous"},
		{series, "t,y,note\n1,2,\"open\n3,4,x\n", "m.csv:2:5: this cell opens a quote"},
		{series, "t,y,y\n1,2,3\n", "could both be y"},
		{series, "OBS,t,y\na,1,2\na,3,4\n", "t['a'] is given twice, here and on line 2"},
		{series, "t,why\n1,2\n", "m.csv has the columns t, why"},
		{series, "1,2\n3,4\n", "names a column after a set or a param of the model (t, y)"},
		{series, "", "no row at the top"},
		{series, "t,y\n", "no rows below"},
		{series, "PK\x03\x04", "save it as CSV"},
		{series + "data; set OBS := a b c;", "t,y\n1,2\n", "t is given 1 values, but takes 3"},
		{series + "data; param t := 1 5;", "t,y\n1,2\n", "t is given twice"},
		{grid, "I,A\na,1\n", "needs a column for each"},
		{"set S; param y{S} > 0; var x;", "y\n1\n-1\n", `m.csv:3:1: y[2] is -1, which breaks its restriction "> 0"`},
		{"set S; param ab{S}; param aB{S}; var x;", "AB\n1\n", "could be ab or aB"},
	} {
		if _, err := ampl.Parse(c[0], &ampl.Options{DataFiles: []string{write(t, "m.csv", c[1])}}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want …%s…", c[1], err, c[2])
		}
	}
}

type values = map[string]any

func TestGoValues(t *testing.T) {
	matrix := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	for _, c := range []struct {
		model  string
		values values
		last   string
		want   []float64
	}{
		{series, values{"t": []int{1, 2}, "y": mat.NewVecDense(2, []float64{3, 4})}, "v[2]", []float64{1, 2, 3, 4}},
		{series, values{"OBS": []string{"q", "p"}, "t": [2]float32{1, 2}, "y": map[string]int{"p": 4, "q": 3}}, "v['p']", []float64{1, 2, 3, 4}},
		{series, values{"t": map[int]int{10: 2, 9: 1}, "y": map[int]bool{9: true, 10: false}}, "v[10]", []float64{1, 2, 1, 0}},
		{series + "data; param: t y := 1 8 8; let y[1] := 9;", values{"t": []int{1}, "y": []int{2}}, "v[1]", []float64{1, 2}},
		{grid, values{"A": matrix.T()}, "x[3,2]", []float64{1, 4, 2, 5, 3, 6}},
		{grid, values{"A": [][]float64{{1, 2}}, "J": []string{"a", "b"}}, "x[1,'b']", []float64{1, 2}},
		{grid, values{"A": map[[2]any]float64{{"a", 2}: 6, {"a", 1}: 5}}, "x['a',2]", []float64{5, 6}},
		{grid, values{"A": map[string]map[int]float64{"a": {1: 5}}}, "x['a',1]", []float64{5}},
		{"param m; param n; param A{1..m, 1..n}; var x := A[m,n] + 10*m;", values{"A": matrix}, "x", []float64{26}},
		{"set S default 1..3; param w{S} default 7; var x{i in S} := w[i];", values{"w": map[int]int{2: 0}}, "x[3]", []float64{7, 0, 7}},
		{"set E dimen 2; set N{1..2}; param s symbolic; var x{E, N[2], {s}};",
			values{"E": [][2]int{{1, 2}}, "N": map[int][]int{1: {3}, 2: {4}}, "s": "z"}, "x[1,2,4,'z']", []float64{0}},
	} {
		p := parse(t, c.model, &ampl.Options{Values: c.values})
		if !slices.Equal(p.Start(), c.want) || p.Variables()[len(c.want)-1] != c.last {
			t.Errorf("%v: %v = %v", c.values, p.Variables(), p.Start())
		}
	}
}

func TestBadGoValues(t *testing.T) {
	loop, ring := []any{nil}, values{}
	loop[0], ring["a"] = loop, ring
	for want, v := range map[string]values{
		"t and y disagree about OBS":        {"t": []int{1, 2}, "y": []int{1}},
		"A[1][0] is NaN":                    {"A": [][]float64{{1, 2}, {inf - inf, 1}}},
		"unequal lengths, 2 and 1":          {"A": [][]int{{1, 2}, {3}}},
		"mixes single values and slices":    {"A": []any{1, []int{2}}},
		"given 1 × 2 values, but takes 2 ×": {"A": [][]int{{1, 2}}, "I": []int{1, 2}, "J": []int{1}},
		"A takes 2 subscripts, but":         {"A": map[int]int{1: 2}},
		"t takes 1 subscript, but":          {"t": 3},
		"a block of 2 dimensions":           {"t": [][]int{{1}}},
		`t takes numbers, not "a"`:          {"t": []string{"a"}},
		"it is nil":                         {"A": (*mat.Dense)(nil)},
		"a struct {} cannot serve":          {"A": struct{}{}},
		"for A: it is nested more than":     {"A": loop},
		"for t: it is nested more than":     {"t": ring},
		"did you mean OBS?":                 {"OSB": []int{1}},
		"t[1] cannot be set alone":          {"t[1]": 1},
		"1 is listed twice in I":            {"I": []int{1, 1}},
		"the variable u cannot be set":      {"u": []int{1}},
	} {
		if _, err := ampl.Parse(grid+series, &ampl.Options{Values: v}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want …%s…", err, want)
		}
	}
}

func TestAnotherParamKeepsTheDataAsLoaded(t *testing.T) {
	y := []float64{3}
	model := write(t, "m.mod", "param k default 1; set S; param t{S}; param y{S}; var x := k*t[1]*y[1];")
	p, err := ampl.Load(model, &ampl.Options{DataFiles: []string{write(t, "m.csv", "t\n2\n")}, Values: values{"y": y}})
	if err != nil {
		t.Fatal(err)
	}
	y[0] = 0
	if m, err := (*nlp.Handle)(p).Model().WithParam(t.Context(), "k", 10); err != nil || m.Start[0] != 60 {
		t.Errorf("%+v, %v", m, err)
	}
}

func TestReadTable(t *testing.T) {
	want := [][]string{nil, {"Land", "0.5", "2"}, nil, {"Sea", "1200.5", "-3"}}
	for _, text := range []string{
		"# note, with; marks\nLand 0.5\t2 # more\n\nSea  1200.5 -3\n",
		"\nLand, 0.5, 2\n\n\"Sea\" , 1200.5, -3",
		"\nLand 0,5 2\n\nSea 1200,5 -3",
		"\ufeff\r\nLand;0,5;2;\r\n;;\r\nSea;1.200,5;-3\r\n",
		"\n\"Land\",0.5,2\n\nSea, \"1,200.5\", -3\n",
	} {
		if got, err := ampl.ReadTable("t", []byte(text)); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}
