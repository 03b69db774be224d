package engine

import "github.com/optlayer/optlayer/internal/linalg/dense"

// arena cuts vectors from one allocation, which it keeps for the next layout.
type arena struct {
	storage []float64
	used    int
}

// layOut calls cut, and again if the storage had to grow.
func (a *arena) layOut(cut func()) {
	a.used = 0
	cut()
	if a.used > len(a.storage) {
		a.storage, a.used = dense.Floats(a.used), 0
		cut()
	}
}

// take returns a vector of unspecified contents that starts on a cache line.
func (a *arena) take(length int) []float64 {
	from := a.used
	a.used += (length + dense.Lanes - 1) / dense.Lanes * dense.Lanes
	if a.used > len(a.storage) {
		return nil
	}
	return a.storage[from : from+length : from+length]
}
