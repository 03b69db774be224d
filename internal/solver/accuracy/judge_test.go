package accuracy

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// x may be off by xTolerance plus xShare of its largest entry.
	xTolerance, xShare = 1e-6, 1e-13
	// A block of the gradient may be off by this share of its largest entry, or of 1.
	gradientShare = 1e-5
	// rounding is the relative change in the data that a few operations make.
	rounding = 0x1p-51
)

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// distance returns the largest error in the wanted entries. It is infinite for a NaN or a missing entry.
func distance(got, want []float64) float64 {
	if len(got) < len(want) || floats.HasNaN(got) {
		return math.Inf(1)
	}
	return floats.Distance(got[:len(want)], want, math.Inf(1))
}

// miss says how a result differs from the answer, or is empty.
func (r *result) miss(want *exact.Answer) string {
	if r.status != ipm.Optimal {
		return "status " + string(r.status)
	}
	if off := distance(r.x, want.X); off > xTolerance+xShare*largest(want.X) {
		if off < rounding*largest(want.Drift) {
			return fmt.Sprintf("x off by %.2g, as rounding the data could make it", off)
		}
		return fmt.Sprintf("x off by %.2g", off)
	}
	g := r.gradient
	for _, block := range []struct {
		name      string
		got, want []float64
	}{{"c", g.C, want.C}, {"b", g.B, want.B}, {"h", g.H, want.H}, {"h_lower", g.HLower, want.HLower}, {"l", g.L, want.L}, {"u", g.U, want.U}} {
		if off := distance(block.got, block.want) / max(1, largest(block.want)); off > gradientShare {
			return fmt.Sprintf("gradient in %s off by %.2g", block.name, off)
		}
	}
	return ""
}

// requireExact demands the right answer, unflagged, for each sample on each route.
func requireExact(t *testing.T, samples []*sample, shared bool, kappa float64) {
	t.Helper()
	for _, route := range routes {
		var faults []string
		for i, r := range route.run(t, samples, shared, kappa) {
			if miss := r.miss(samples[i].want); miss != "" {
				faults = append(faults, fmt.Sprintf("sample %d: %s", i, miss))
			} else if r.flagged {
				faults = append(faults, fmt.Sprintf("sample %d: right, but flagged", i))
			}
		}
		if len(faults) > 0 {
			t.Errorf("%s, κ = %g: %d of %d fail; %s", route.name, kappa, len(faults), len(samples), faults[0])
		}
	}
}

// inLanes returns the fewest copies of a sample for which a batch uses lanes.
func inLanes(s *sample) []*sample { return slices.Repeat([]*sample{s}, 3) }
