package source

// Reserve abandons the reading if it has been cancelled, or if the process lacks
// the memory for so many more bytes and then some. Long loops call it with 0.
func (fs *Files) Reserve(pos Pos, bytes int) {
	if fs.Context != nil && fs.Context.Err() != nil {
		Fail(pos, "%v", fs.Context.Err())
	}
	if fits, needed, left := fs.memory.Fits(int64(bytes)); !fits {
		Fail(pos, "there is not enough memory for this model: going on may take %d MiB more, and the process has %d MiB left", needed>>20, left>>20)
	}
}
