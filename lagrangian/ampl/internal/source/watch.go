package source

// Reserve abandons the reading if it has been cancelled, or if the process lacks
// the memory for so many more bytes and then some. Long loops call it with 0.
func (fs *Files) Reserve(pos Pos, bytes int) {
	if fs.Context != nil && fs.Context.Err() != nil {
		Fail(pos, "%v", fs.Context.Err())
	}
	if err := fs.memory.Reserve(bytes); err != nil {
		Fail(pos, "%v", err)
	}
}
