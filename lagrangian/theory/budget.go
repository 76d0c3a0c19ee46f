package theory

const (
	// defaultWork is what each stage of a check may spend. A unit is about a
	// nanosecond of one core.
	defaultWork = 1.5e9
	// fullStages is how many stages may spend all that; later ones get a tenth.
	fullStages = 3
)

// The costs of the steps that take the time.
const (
	enclosureCost = 60  // for each operation of a model, over intervals
	entryCost     = 150 // for each entry of a sparse matrix that is scaled or ordered
	callCost      = 4e3 // for each small factorization
)

const outOfWork = "the work budget ran out"

// A budget counts work. Overspending abandons the stage under way, whose open
// questions stay undetermined.
type budget struct{ allowance, left, spent float64 }

type overspent struct{}

func (b *budget) spend(work float64) {
	if work > b.left {
		panic(overspent{})
	}
	b.left -= work
}

// stage runs do with a fresh allowance and reports whether it finished.
func (b *budget) stage(do func()) bool {
	allowance := b.allowance
	if b.spent >= fullStages*allowance {
		allowance /= 10
	}
	b.left = allowance
	finished := b.attempt(allowance, do)
	b.spent += allowance - b.left
	return finished
}

// attempt runs do on at most the given part of what is left.
func (b *budget) attempt(limit float64, do func()) (finished bool) {
	limit = min(limit, b.left)
	reserve := b.left - limit
	b.left = limit
	defer func() {
		b.left = reserve + b.left
		if cause := recover(); cause != nil && cause != (overspent{}) {
			panic(cause)
		}
	}()
	do()
	return true
}
