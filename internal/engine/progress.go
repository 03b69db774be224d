package engine

import (
	"fmt"
	"math"

	"github.com/optlayer/optlayer/internal/dense"
	"github.com/optlayer/optlayer/internal/qp"
)

var (
	// patience is how many iterations may pass without a new record.
	patience = int(knob("patience", 12))
	// lanePatience and laneIterations are lower, as a lane keeps seven others waiting.
	lanePatience   = 4
	laneIterations = 30
	// recordShare is how far below the last record a new one must be.
	recordShare = knob("record", 0.9)

	firstRho   = knob("rho", 1e-10)
	firstDelta = knob("delta", 1e-10)
	leastReg   = knob("leastreg", 1e-16)
	regCut     = knob("regcut", 0.03)
	careful    = knob("careful", 0)
)

// sizes holds the equilibrated residual norms and μ.
type sizes struct{ primal, dual, mu scalar }

// progress decides when a lane stops.
type progress struct {
	smoothing float64
	running   scalar
	steps     int // taken in this run
	careful   bool

	primalStep, dualStep scalar
	last, record         sizes
	idle                 [dense.Lanes]int // iterations since the last record
	rho, delta           float64

	bestError float64
}

func (s *Solver) beginProgress() {
	s.lastTau = 1
	s.steps, s.tau, s.idle = 0, 1, [dense.Lanes]int{}
	s.primalStep, s.dualStep = scalar{}, scalar{}
	never := dense.Splat(math.Inf(1))
	s.record = sizes{never, never, never}
	s.setFloors()
	s.regularise(dense.Splat(s.rho), dense.Splat(s.delta))
}

// assess measures the iterate and stops the lanes that are done.
func (s *Solver) assess() {
	s.updateResiduals()
	s.measure(s.smoothing)
	tolerance := s.settings.Tolerance
	if s.width == 1 && s.complementarity[0] <= tolerance && s.relativeError(0) > tolerance {
		s.allowForCancellation()
		if s.idle[0] >= 3 {
			s.allowForRounding()
		}
		s.updateResiduals()
		s.measure(s.smoothing)
	}
	now := sizes{
		primal: s.primalSize,
		dual:   s.dualSize,
		mu:     s.mu,
	}
	var stopped scalar
	for k, running := range s.running[:s.width] {
		if running == 0 {
			continue
		}
		if s.steps > 0 {
			s.outcomes[k].iterations++
		}
		stopped[k] = indicator(s.judge(k, &now))
	}
	if s.width == 1 {
		stopped = dense.Splat(stopped[0])
		s.watch(&now)
	} else if s.steps > 0 && !none(stopped) {
		s.guessActive(stopped)
	}
	dense.Sub(s.running[:], s.running[:], stopped[:])
	s.last = now
	s.steps++
}

// judge gives lane k its status, if it has earned one, and reports whether it stops.
func (s *Solver) judge(k int, now *sizes) (stop bool) {
	out, worst := &s.outcomes[k], s.relativeError(k)
	out.objective = s.objective[k]
	switch {
	case worst <= s.settings.Tolerance:
		out.status = qp.Optimal
	case math.IsNaN(worst):
		return true
	case s.width > 1:
		return s.idleFor(k, now) >= lanePatience || out.iterations >= min(laneIterations, s.settings.MaxIterations)
	case s.certify(out):
	case out.iterations >= s.settings.MaxIterations:
		out.status = qp.Limit
	default:
		return s.idleFor(k, now) >= patience || s.tau < 1e-40
	}
	return true
}

// certify looks for a certificate in an iterate that has begun to diverge.
func (s *Solver) certify(out *outcome) bool {
	if s.looksInfeasible() {
		if out.certificate = s.findFarkas(); out.certificate != nil {
			out.status = qp.Infeasible
			return true
		}
	}
	if s.looksUnbounded() {
		if out.certificate = s.findRay(); out.certificate != nil {
			out.status = qp.Unbounded
			return true
		}
	}
	return false
}

// idleFor counts the iterations since an error that is still too large set a record.
func (s *Solver) idleFor(k int, now *sizes) int {
	s.idle[k]++
	beats := func(record *float64, size, relative float64) {
		if size < recordShare**record && relative > s.settings.Tolerance/10 {
			*record, s.idle[k] = size, 0
		}
	}
	mu := now.mu[k] * s.tau * s.tau
	if s.smoothing > 0 {
		mu = s.complementarity[k]
	}
	beats(&s.record.primal[k], now.primal[k]*s.tau, max(s.primal[k], s.primalGap[k]))
	beats(&s.record.dual[k], now.dual[k]*s.tau, max(s.dual[k], s.dualGap[k]))
	beats(&s.record.mu[k], mu, s.complementarity[k])
	return s.idle[k]
}

// watch does what only a solve of width 1 can afford: it reports the iterate,
// keeps the best one, and tightens the linear algebra when that falls short.
func (s *Solver) watch(now *sizes) {
	if report := s.settings.Progress; report != nil {
		report(qp.Iteration{
			Number: s.outcomes[0].iterations, Objective: s.objective[0],
			Primal: s.primal[0], Dual: s.dual[0], Gap: s.gap[0],
			Mu: s.mu[0], Step: min(s.primalStep[0], s.dualStep[0]),
		})
	}
	if debug {
		fmt.Printf("%3d obj %.9e p %.1e d %.1e g %.1e c %.1e mu %.1e | %.1e %.1e step %.3f %.3f rho %.0e del %.0e tau %.0e x %.0e z %.0e %v\n", s.outcomes[0].iterations, s.objective[0], s.primal[0], s.dual[0], s.gap[0], s.complementarity[0], s.mu[0], now.primal[0], now.dual[0], s.primalStep[0], s.dualStep[0], s.rho, s.delta, s.tau,
			s.largest(dense.MaxRatio(s.point.x, make([]float64, len(s.point.x)), s.scale.x))[0]/s.primalUnit[0], s.largest(dense.MaxRatio(s.point.z, make([]float64, len(s.point.z)), s.scale.z))[0]/s.dualUnit[0], s.careful)
	}
	if s.steps > 0 {
		s.tighten()
	}
	if worst := s.relativeError(0); worst < s.bestError {
		if s.steps > 0 {
			s.guessActive(one)
		}
		s.bestError = worst
		s.save(&s.best)
	}
}

// tighten compares the residuals with what an exact step would have left.
//
// A lag has one of two causes. Regularisation leaves δ·dz in the primal
// residual and ρ·dx in the dual one, which is known and calls for less of it.
// Rounding leaves about ε/ρ·dz and ε/δ·dx, which calls for more of the other.
func (s *Solver) tighten() {
	bias := s.rhs
	dense.Mul(bias.all, s.regularisation.all, s.step.all)
	primalBias, dualBias := s.sizes(bias)
	worst := max(s.primal[0], s.primalGap[0], s.dual[0], s.dualGap[0])
	adjust := func(own, other *float64, now, last, step, bias, relative float64) {
		expected := last * (1 - step*s.reduction[0]) / s.lastTau
		lag := now - expected
		if lag < lagShare*step*last/s.lastTau || relative < max(s.settings.Tolerance/10, worst*minor) {
			return
		}
		if bias/s.lastTau > 0.3*lag {
			*own = max(*own*regCut, leastReg)
			s.careful = s.careful || biasCareful > 0
		} else if s.careful {
			*other = min(*other*regRaise, mostReg)
		} else {
			s.careful = true
		}
	}
	adjust(&s.delta, &s.rho, s.primalSize[0], s.last.primal[0], s.primalStep[0], s.dualStep[0]*primalBias[0], max(s.primal[0], s.primalGap[0]))
	adjust(&s.rho, &s.delta, s.dualSize[0], s.last.dual[0], s.dualStep[0], s.primalStep[0]*dualBias[0], max(s.dual[0], s.dualGap[0]))
	dense.Div(bias.all, s.point.all, s.scale.all)
	w := math.Pow(max(1, s.typicalSize(bias.z)[0]/s.dualUnit[0]), zpow) / math.Pow(max(1, s.typicalSize(bias.x)[0]/s.primalUnit[0]), xpow)
	s.regularise(dense.Splat(s.rho*w), dense.Splat(s.delta/w))
}

var zpow, xpow = knob("zpow", 1), knob("xpow", 1)
var minor = knob("minor", 1e-2)
var lagShare, regRaise, mostReg, biasCareful = knob("lag", 0.1), knob("raise", 10), knob("mostreg", 1e-6), knob("biascareful", 0)
