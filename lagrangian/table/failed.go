package table

// Failed returns a table that carries an error in place of its contents, for a
// Table method that has nothing to show.
func Failed(err error) *Table { return &Table{err: err} }
