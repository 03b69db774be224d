package engine

import (
	"context"
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// Where an offset or a large multiplier hides the active set, the solver zooms
// in: it solves for the correction to its point. That problem has its origin at
// the point, and whatever a multiplier exceeds a cap by is taken into its cost.
// If the capped sides stay active, the two problems have the same solution.
const (
	// zooms bounds the corrections. Each resolves the multipliers finer by the
	// factor zoom, so together they span the largest masks.
	zooms, zoom = 12, 1e-5
	// A multiplier of this many ordinary units hides nothing, and is never capped.
	harmless = 1e3
	// A correction is worth solving if the product of its units is below this share of the last one's.
	worthZooming = 0.1
)

// zoomIn corrects the point until it is verified, or shown to be hopeless, or corrections are no finer.
func (s *Solver) zoomIn(ctx context.Context) error {
	p, pt, out := &s.program, &s.point, &s.outcomes[0]
	tmp := p.borrow()
	defer tmp.release()
	kept, last, complementary := tmp.onSides(), p.unitsGrownTo(pt.stacked), true
	for range zooms {
		limit := max(zoom*last.dualUnit[0], harmless*min(p.ordinaryDual[0], last.ordinaryDual[0]))
		if !complementary {
			limit = math.Inf(1)
		}
		pt.capMultipliers(kept, p, limit)
		h := s.related(p.matrices)
		q := &h.program
		s.residuals.stateCorrection(q.data, p, pt, kept)
		q.findUnits()
		if complementary && !(q.primalUnit[0]*q.dualUnit[0] < worthZooming*last.primalUnit[0]*last.dualUnit[0]) {
			return nil
		}
		last = q.units

		status, err := s.solveRelated(ctx, h, (*Solver).polishDeeper)
		if proof := h.outcomes[0].certificate; status == problem.Infeasible && p.outweighsRounding(proof, pt.x) {
			out.status, out.certificate = status, proof
		}
		if err != nil || status != problem.Optimal && status != problem.Inaccurate {
			return err
		}
		complementary = pt.correct(p, &h.point, kept)
		if err := s.polish(ctx, one); err != nil || out.verified {
			return err
		}
		// Multipliers that dwarf the costs cannot verify themselves, but their correction can.
		if complementary && h.outcomes[0].verified && s.exactness.canNeglect(p, kept) && s.isOptimal() {
			out.verify(s.accuracy.objective[0])
			s.newton.fitsSolution = false
			return nil
		}
	}
	return nil
}

// capMultipliers sets kept to z, but to no more than a size in equilibrated terms.
func (pt *point) capMultipliers(kept []float64, p *program, size float64) {
	for i, z := range pt.z {
		kept[i] = max(-size*p.scale.z[i], min(z, size*p.scale.z[i]))
	}
}

// stateCorrection sets the data of the problem that pt solves with x = 0 and z = kept, if it solves p.
func (r *residuals) stateCorrection(data stacked, p *program, pt *point, kept []float64) {
	tmp := p.borrow()
	defer tmp.release()
	r.sharpen(p, pt, one)
	r.dropNoise(p)
	dense.Add(data.x, r.x, p.mulFT(tmp, kept))
	dense.Add(data.z, r.z, pt.slack)
	if p.isSoft {
		dense.SubMul(data.z, data.z, p.give, kept)
	}
}

// correct moves pt by the solution of its correction, and reports whether every capped side is still active.
// If one is not, the large multipliers were those of a poor iterate, and are forgotten.
func (pt *point) correct(p *program, by *point, kept []float64) (complementary bool) {
	dense.Sub(pt.z, pt.z, kept)
	absorbed := p.inequalities(pt.z)
	if complementary = p.dot(absorbed, p.inequalities(by.slack))[0] == 0; !complementary {
		clear(pt.z)
	}
	for i, z := range pt.z {
		pt.active[i] = max(by.active[i], indicator(z > 0))
	}
	dense.Add(pt.all, pt.all, by.all)
	copy(pt.slack, by.slack)
	for side, e := range p.entry {
		if int(e) < p.n && pt.slack[side] == 0 {
			pt.x[e] = p.signOf(side) * p.data.z[side]
		}
	}
	return complementary
}

// canNeglect reports whether rounding the forces of some multipliers leaves every equation exact.
func (e *exactness) canNeglect(p *program, z []float64) bool {
	tmp := p.borrow()
	defer tmp.release()
	forces := tmp.onVariables()
	e.setSizes(p)
	p.absFT(forces, z)
	dense.Div(forces, forces, e.size.x)
	return p.largest(dense.MaxAbs(forces))[0] <= mostCancelled
}

// outweighsRounding reports whether the contradiction of a certificate, which
// is 1, is more than the rounding of the rows that it adds up, at x.
func (p *program) outweighsRounding(proof *problem.Certificate, x []float64) bool {
	tmp := p.borrow()
	defer tmp.release()
	z, terms := tmp.stack(), tmp.onSides()
	p.stackOutputs(z, []problem.Outputs{{Y: proof.Y, Z: proof.Z, ZL: proof.ZL, ZU: proof.ZU}})
	p.absF(terms, x)
	return exactShare*(sumOfMagnitudes(z.z, terms)+sumOfMagnitudes(z.z, p.data.z)) < 1
}

// isOptimal applies the optimality test at width 1 to a point that is known not
// to be diverging, so that large terms may count in full.
func (s *Solver) isOptimal() bool {
	s.accuracy.allowForCancellation(&s.program, &s.point)
	s.accuracy.binding = math.Inf(1)
	s.measure(0)
	return s.accuracy.worst(0) <= s.settings.Tolerance
}
