package augmented

type directSolver struct{}
