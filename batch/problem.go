package batch

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// Problem is a batch of [ipm.Problem] values of one shape. Each field is empty
// if the block is absent, has one element if all samples share it, and
// otherwise has one for each sample.
type Problem struct {
	Q, A, G                  []mat.Matrix
	C, B, D, H, HLower, L, U [][]float64
	// Separable and Cones are shared by all samples.
	Separable ipm.Separable
	Cones     []ipm.Cone
}

// Blocks is a set of the fields of a [Problem].
type Blocks uint16

// The blocks; combine them with |.
const (
	Q Blocks = 1 << iota
	C
	A
	B
	G
	H
	HLower
	L
	U
	D

	All = Q | C | A | B | G | H | HLower | L | U | D
)

const blockCount = 10

// blockNames are those that errors use, in the order of the constants.
var blockNames = [blockCount]string{"Q", "c", "A", "b", "G", "h", "h_lower", "l", "u", "d"}

// census says how many samples a problem has, and which blocks it gives for each.
type census struct {
	samples          int
	given, perSample Blocks
	hasCones         bool
}

func (p *Problem) census() (c census, err error) {
	if p == nil {
		return c, (*problem.Problem)(nil).CheckShape()
	}
	counts := [blockCount]int{len(p.Q), len(p.C), len(p.A), len(p.B), len(p.G), len(p.H), len(p.HLower), len(p.L), len(p.U), len(p.D)}
	c.samples, c.hasCones = 1, len(p.Cones) > 0
	for _, count := range counts {
		c.samples = max(c.samples, count)
	}
	for k, count := range counts {
		if count > 1 && count != c.samples {
			return c, &ipm.InputError{Block: blockNames[k],
				Reason: fmt.Sprintf("is given for %d samples, expected 1 (shared) or all %d", count, c.samples)}
		}
		if count > 0 {
			c.given |= 1 << k
		}
		if count > 1 {
			c.perSample |= 1 << k
		}
	}
	return c, nil
}

// sample sets the blocks of dst to those of sample i.
func (p *Problem) sample(dst *problem.Problem, i int) {
	dst.Q, dst.A, dst.G, dst.Separable = pick(p.Q, i), pick(p.A, i), pick(p.G, i), p.Separable
	dst.C, dst.B, dst.D, dst.Cones = pick(p.C, i), pick(p.B, i), pick(p.D, i), p.Cones
	dst.H, dst.HLower, dst.L, dst.U = pick(p.H, i), pick(p.HLower, i), pick(p.L, i), pick(p.U, i)
}

func pick[E any](block []E, sample int) (absent E) {
	if len(block) == 0 {
		return absent
	}
	return block[min(sample, len(block)-1)]
}

// checkSample checks the blocks that a sample does not share with the first, which has the given form.
func (c census) checkSample(p *problem.Problem, first *problem.Form) error {
	if len(p.C) != first.Variables {
		return unlikeFirst("c", "entries", len(p.C), first.Variables)
	}
	if c.perSample&(Q|A|G) != 0 {
		if rows := problem.Rows(p.A); rows != first.A.Rows {
			return unlikeFirst("A", "rows", rows, first.A.Rows)
		}
		if rows := problem.Rows(p.G); rows != first.G.Rows {
			return unlikeFirst("G", "rows", rows, first.G.Rows)
		}
		if err := p.CheckShape(); err != nil {
			return err
		}
	} else if err := p.CheckLengths(first.A.Rows, first.G.Rows); err != nil {
		return err
	}
	own := func(blocks Blocks, v []float64) []float64 {
		if c.perSample&blocks == 0 {
			return nil
		}
		return v
	}
	var vectors problem.Problem
	vectors.C, vectors.B, vectors.D = own(C, p.C), own(B, p.B), own(D, p.D)
	vectors.H, vectors.HLower, vectors.L, vectors.U = own(H|HLower, p.H), own(H|HLower, p.HLower), own(L|U, p.L), own(L|U, p.U)
	if c.perSample&(H|HLower) != 0 {
		vectors.Cones = p.Cones
	}
	return problem.First(vectors.CheckVectors(), p.CheckDomain())
}

func unlikeFirst(block, what string, got, want int) error {
	return &ipm.InputError{Block: block, Reason: fmt.Sprintf("has %d %s, expected %d like sample 0", got, what, want)}
}
