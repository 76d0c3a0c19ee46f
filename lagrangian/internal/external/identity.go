package external

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"sync"
)

// digests holds those of programs, by path, size and time of change.
var digests sync.Map

// Identity changes when a program's file does, or the options that the environment
// gives it. It is empty for a program that cannot be found or read.
func Identity(program string) string {
	path, err := find(program)
	if err != nil {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return ""
	}
	options := os.Getenv(optionsVariable(path))
	key := fmt.Sprintln(path, info.Size(), info.ModTime().UnixNano(), options)
	if digest, ok := digests.Load(key); ok {
		return digest.(string)
	}
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return ""
	}
	fmt.Fprint(h, options)
	digest := fmt.Sprintf("%x", h.Sum(nil)[:8])
	digests.Store(key, digest)
	return digest
}
