package ampl_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// seeds returns the models of the other tests, less those that run into a limit.
func seeds() (texts []string) {
	for _, test := range starts {
		texts = append(texts, test.text)
	}
	for _, test := range arithmetic {
		texts = append(texts, "var a := 2; var b; param c := -4; s.t. g: 0 <= "+test.text+";")
	}
	for _, text := range slices.Sorted(maps.Keys(setExpressions)) {
		texts = append(texts, setDeclarations+"var x{"+text+"};")
	}
	for _, text := range slices.Sorted(maps.Keys(faults)) {
		texts = append(texts, strings.Replace(text, "§", "", 1))
	}
	texts = append(texts,
		"var x >= 0; var y; s.t. c{i in 1..2}: 0 <= x complements y >= i; s.t. d 'alias': x complements 0 <= y <= 1;",
		"suffix s IN; var x{1..2} := Uniform(0, 1) suffix s 1; let x[1].s := 2; solve; param r; let r := x[1].val; if r then { display x; } else print r;",
		"param p{1..1, 1..2, 1..2} default 0; var x := card{1..2} + p[1,1,1]; data; defaultsym NA; param p (tr) : 1 1 : 1 2 := 1 NA 2,5;")
	return slices.DeleteFunc(texts, regexp.MustCompile(`1e\d|repeat`).MatchString)
}

func FuzzParse(f *testing.F) {
	for _, text := range seeds() {
		f.Add(text)
	}
	f.Fuzz(checkRead)
}

// Splicing runs of tokens gets past the parser far more often than changing bytes does.
func TestSplicedModels(t *testing.T) {
	token := regexp.MustCompile(`s\.t\.|\d+\.\d+|\w+|'\w*'|\.\.|[:<>=!]=|<<|>>|\S`)
	var models [][]string
	for _, text := range seeds() {
		models = append(models, token.FindAllString(text, -1))
	}
	random := rand.New(rand.NewPCG(1, 2))
	run := func(tokens []string) (from, to int) {
		from = random.IntN(len(tokens))
		return from, min(from+random.IntN(5), len(tokens))
	}
	for range 30_000 {
		model, donor := models[random.IntN(len(models))], models[random.IntN(len(models))]
		if random.IntN(2) == 0 {
			donor = model
		}
		i, j := run(model)
		k, l := run(donor)
		checkRead(t, strings.Join(slices.Concat(model[:i], donor[k:l], model[j:]), " "))
	}
}

// Any table gives a problem or an Error, with or without a model to describe it.
func TestRandomTables(t *testing.T) {
	pieces := strings.Split("t|y|I|J|A|OBS|,|,|;|\t| |\n|\n|\n|\"|#|1|2|0,5|1.234|-|e|.|é|\xe9|t,y\n|I;J;A\n|1,2\n|1;2;3\n", "|")
	random, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "m.csv")
	for k := range 4000 {
		table := []string{"", "t,y\n", "I;J;A\n", "OBS t y\n"}[k%4]
		for range random.IntN(12) {
			table += pieces[random.IntN(len(pieces))]
		}
		if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
		_, withModel := ampl.Parse([]string{series, grid}[k/2%2], &ampl.Options{DataFiles: []string{path}})
		_, alone := ampl.ReadTable(path, []byte(table))
		for _, err := range []error{withModel, alone} {
			if _, isError := errors.AsType[*ampl.Error](err); err != nil && !isError {
				t.Fatalf("%q: %v", table, err)
			}
		}
	}
}

// checkRead checks that a text gives a well-formed problem or an Error.
func checkRead(t *testing.T, text string) {
	p, err := ampl.Parse(text, nil)
	if err != nil {
		if e := (*ampl.Error)(nil); !errors.As(err, &e) || strings.Contains(e.Error(), "%!") && !strings.Contains(text, "%!") {
			t.Fatalf("%s gives a malformed error: %v", text, err)
		}
		return
	}
	m := (*nlp.Handle)(p).Model()
	n, rows := m.Dims()
	if len(m.Variables) != n || len(m.Rows) != rows || !nlp.Finite(m.Start...) {
		t.Fatalf("malformed problem: %+v", m)
	}
	for j := range n {
		if !(m.Lower[j] <= m.Upper[j]) {
			t.Fatalf("%s has bounds %v and %v", m.Variables[j], m.Lower[j], m.Upper[j])
		}
	}
	m.Functions.NewEvaluator().Values(make([]float64, rows), m.Start)
}
