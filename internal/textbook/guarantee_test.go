package textbook

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// rounding is the slack that an inequality of the theory is given in floating point.
const rounding = 1e-6

// known is a problem and its optimal value.
type known struct {
	name    string
	problem *ipm.Problem
	optimum float64
}

func minimised(name string, m *modelfile.Model, optimum float64) known {
	if m.Maximise {
		optimum = -optimum
	}
	return known{name, &m.Problem, optimum}
}

func ranging(t *testing.T) (all []known) {
	t.Helper()
	data, err := os.ReadFile("../../sensitivity/testdata/ranging.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name, MPS string
		Want      struct{ Objective float64 }
	}
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		m, err := modelfile.Read(strings.NewReader(c.MPS), c.Name, modelfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, minimised(c.Name, m, c.Want.Objective))
	}
	return all
}

func afiro(t *testing.T) []known {
	t.Helper()
	folder := os.Getenv("OPTLAYER_TESTSETS")
	if folder == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of public test sets")
	}
	m, err := modelfile.ReadFile(filepath.Join(folder, "netlib", "afiro.mps.gz"), modelfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return []known{minimised("afiro", m, -406659.0/875)}
}

func quadratic(*testing.T) (all []known) {
	for seed := range 9 {
		p := qptest.Structure{
			Variables: 8, Equalities: 2, Inequalities: 6, Bounds: true, Ranges: true,
			Curvature: qptest.Diagonal + qptest.Curvature(seed%3),
		}.Plant(qptest.Rand(seed))
		all = append(all, known{fmt.Sprint("quadratic ", seed), &p.Problem, p.Objective})
	}
	return all
}

// eachKnown runs a test on every problem of known optimum that the method fits.
func eachKnown(t *testing.T, m Method, test func(*testing.T, known)) {
	t.Helper()
	for name, set := range map[string]func(*testing.T) []known{"ranging": ranging, "afiro": afiro, "quadratic": quadratic} {
		if m == AffineScaling && name == "quadratic" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			for _, k := range set(t) {
				t.Run(k.name, func(t *testing.T) { test(t, k) })
			}
		})
	}
}

// state is what the guarantees speak of, computed from the definitions.
type state struct {
	s, products []float64
	mu, radius  float64 // radius is ‖s∘z − μ‖/μ
	objective   float64
	weight      float64 // of a barrier
}

func observe(w *walk, r rule) state {
	at := state{s: slices.Clone(w.s), products: floats.MulTo(make([]float64, len(w.s)), w.s, w.z)}
	at.mu = floats.Sum(at.products) / w.count()
	at.radius = floats.Distance(at.products, slices.Repeat([]float64{at.mu}, len(w.s)), 2) / at.mu
	at.objective = floats.Dot(w.at.x, w.c) + floats.Dot(w.at.x, w.mulQ(w.at.x))/2
	if b, ok := r.(*barrier); ok {
		at.weight = b.weight
	}
	return at
}

func sumOfLogs(v []float64) (sum float64) {
	for _, entry := range v {
		sum += math.Log(entry)
	}
	return sum
}

// taken is one step of a walk.
type taken struct {
	t             *testing.T
	before, after state
	number        int // from 0
	n             float64
	linear        bool
	decrement     float64 // of a barrier, before the step
}

func (s taken) atMost(what string, got, limit float64) {
	s.t.Helper()
	if !(got <= limit+rounding*math.Abs(limit)) {
		s.t.Fatalf("step %d: %s is %.10g, expected at most %.10g", s.number, what, got, limit)
	}
}

func (s taken) factor() float64 { return s.after.mu / s.before.mu }

// eachStep checks every step of the method's walks, from the start until the optimum is known to 1e-6.
func eachStep(t *testing.T, m Method, check func(taken)) {
	t.Helper()
	eachKnown(t, m, func(t *testing.T, k known) {
		must := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		p, err := restate(t.Context(), k.problem)
		must(err)
		e, err := embed(t.Context(), p, firstSize)
		must(err)
		w, err := newWalk(t.Context(), e, 1)
		must(err)
		r := m.rule(e.mu)
		step := taken{t: t, after: observe(w, r), n: w.count(), linear: p.isLinear()}
		step.atMost("the start's distance from the path", step.after.radius, 1e-12)
		for ; ; step.number++ {
			dual, primal := w.residuals(w.at)
			step.atMost("the primal residual in units", floats.Norm(floats.DivTo(primal, primal, w.units.s), math.Inf(1)), 1e-8)
			if isPrimal := m == Barrier || m == AffineScaling; !isPrimal {
				step.atMost("the dual residual in units", floats.Norm(floats.MulTo(dual, dual, w.units.x), math.Inf(1))/w.units.product, 1e-8)
			}
			if it := p.measure(e.original(w.at)); max(it.Primal, it.Dual, it.Gap) < 1e-6 {
				return
			}
			if b, ok := r.(*barrier); ok {
				d, err := w.primal(t.Context(), b.weight, b.weight)
				must(err)
				ds, _ := w.pairs(d)
				step.decrement = math.Hypot(floats.Norm(floats.DivTo(ds, ds, w.s), 2), math.Sqrt(max(0, floats.Dot(d.x, w.mulQ(d.x)))/b.weight))
			}
			length, err := r.step(t.Context(), w)
			if must(err); length == 0 || step.number > 1000 {
				t.Fatalf("step %d has length %g", step.number, length)
			}
			step.before, step.after = step.after, observe(w, r)
			check(step)
		}
	})
}

func TestLongStepKeepsTheWideNeighbourhood(t *testing.T) {
	const gamma, sigma = 1e-3, 0.1
	const delta = 2 * math.Sqrt2 * gamma * (1 - gamma) / (1 + gamma) * sigma * (1 - sigma)
	eachStep(t, LongStep, func(s taken) {
		s.atMost("γμ", gamma*s.after.mu, floats.Min(s.after.products))
		s.atMost("the factor of μ", s.factor(), 1-delta/s.n)
	})
}

func TestShortStepCutsMuByItsFactor(t *testing.T) {
	eachStep(t, ShortStep, func(s taken) {
		sigma := 1 - 0.4/math.Sqrt(s.n)
		s.atMost("the distance from the path", s.after.radius, 0.4)
		s.atMost("σ", sigma, s.factor())
		if !s.linear {
			sigma += 0.14 / s.n
		}
		s.atMost("the factor of μ", s.factor(), sigma)
	})
}

func TestPredictorCorrectorAlternatesNeighbourhoods(t *testing.T) {
	eachStep(t, PredictorCorrector, func(s taken) {
		radius, factor := 0.5, 1-0.4/math.Sqrt(s.n)
		if s.number%2 == 1 {
			radius, factor = 0.25, 1
		}
		if !s.linear {
			factor += 0.125 / s.n
		}
		s.atMost("the distance from the path", s.after.radius, radius)
		s.atMost("the factor of μ", s.factor(), factor)
	})
}

func TestPotentialFalls(t *testing.T) {
	eachStep(t, PotentialReduction, func(s taken) {
		potential := func(at state) float64 { return 2*s.n*math.Log(s.n*at.mu) - sumOfLogs(at.products) }
		s.atMost("the change in the potential", potential(s.after)-potential(s.before), -0.15)
	})
}

func TestBarrierFallsUntilCentred(t *testing.T) {
	eachStep(t, Barrier, func(s taken) {
		weight := s.before.weight
		if s.decrement > 0.5 {
			change := (s.after.objective-s.before.objective)/weight - sumOfLogs(s.after.s) + sumOfLogs(s.before.s)
			s.atMost("the change in the barrier", change, math.Log1p(s.decrement)-s.decrement)
			return
		}
		s.atMost("the largest product", floats.Max(s.after.products), weight)
		s.atMost("¾ of the weight", 0.75*weight, floats.Min(s.after.products))
		s.atMost("the next weight", s.after.weight, weight/10)
	})
}

func TestAffineScalingDescendsInside(t *testing.T) {
	eachStep(t, AffineScaling, func(s taken) {
		s.atMost("the change in the objective", s.after.objective-s.before.objective, 0)
		for k, slack := range s.before.s {
			s.atMost("a third of a slack", slack/3, s.after.s[k])
		}
	})
}
