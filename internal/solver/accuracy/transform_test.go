package accuracy

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/ipm"
)

// change restates a sample in a way that should not cost any accuracy.
type change func(s *sample, r source)

// transformation is a list of changes. Those that add variables or move the
// origin come before the scalings, and copies of rows come last.
type transformation struct {
	name    string
	changes []change
}

var transformations = []transformation{
	{"plain", nil},
	{"translated", []change{translate}},
	{"constant", []change{addConstant}},
	{"unrelated", []change{addUnrelated}},
	{"objective", []change{scaleObjective}},
	{"rows", []change{scaleRows}},
	{"variables", []change{scaleVariables}},
	{"duplicated", []change{duplicateRows}},
	{"mixed", []change{
		sometimes(addUnrelated), sometimes(translate), sometimes(addConstant),
		sometimes(scaleObjective), sometimes(scaleRows), sometimes(scaleVariables), sometimes(duplicateRows),
	}},
	{"all", []change{addUnrelated, translate, addConstant, scaleObjective, scaleRows, scaleVariables, duplicateRows}},
}

func sometimes(apply change) change {
	return func(s *sample, r source) {
		if r.shape.IntN(2) == 0 {
			apply(s, r)
		}
	}
}

// translate moves the solution by whole numbers up to 1e6, the same for all variables or not.
func translate(s *sample, r source) {
	size, uniform := upTo(r.shape, 1e2, 1e6), r.shape.IntN(2) == 0
	shift := generate(len(s.C), func(int) float64 {
		if uniform {
			return math.Round(size)
		}
		return math.Round(size * (2*r.vectors.Float64() - 1))
	})
	move := func(v []float64, sign float64, by []float64) {
		if len(v) > 0 && by != nil {
			floats.AddScaled(v, sign, by)
		}
	}
	move(s.C, -1, qptest.Mul(s.Q, shift))
	move(s.B, 1, qptest.Mul(s.A, shift))
	move(s.H, 1, qptest.Mul(s.G, shift))
	move(s.HLower, 1, qptest.Mul(s.G, shift))
	move(s.L, 1, shift)
	move(s.U, 1, shift)
	move(s.hint, 1, shift)
	if s.want != nil {
		before := max(1, largest(s.want.X))
		move(s.want.X, 1, shift)
		s.want.Margin *= before / max(before, largest(s.want.X))
	}
}

func addConstant(s *sample, r source) {
	s.Constant = choose(r.vectors, -1.0, 1) * upTo(r.vectors, 1e3, 1e12)
}

// addUnrelated adds an expensive variable that shares no row with the others, and rests on a bound or on its own row.
func addUnrelated(s *sample, r source) {
	n, inf := len(s.C), math.Inf(1)
	cost, level := upTo(r.shape, 1e3, 1e12), choose(r.shape, 0.0, 1, 400)
	q, g, rows, curvature := entriesOf(s.Q), entriesOf(s.G), len(s.H), 1.0
	switch r.shape.IntN(4) {
	case 0:
		s.L = append(padded(s.L, n, -inf), level)
	case 1:
		s.U, cost = append(padded(s.U, n, inf), level), -cost
	case 2:
		g.add(rows, n, -1)
		s.H, rows = append(s.H, -level), rows+1
	case 3:
		s.L, curvature = append(padded(s.L, n, -inf), level), cost
	}
	if s.Q != nil {
		q.add(n, n, curvature)
		s.Q = q.matrix(n+1, n+1)
	}
	s.A, s.G = entriesOf(s.A).matrix(len(s.B), n+1), g.matrix(rows, n+1)
	s.C, s.upstream, s.hint = append(s.C, cost), append(s.upstream, 1), append(padded(s.hint, n, 0), level)
	extend := func(v *[]float64, length int, absent float64) {
		if *v != nil {
			*v = padded(*v, length, absent)
		}
	}
	extend(&s.L, n+1, -inf)
	extend(&s.U, n+1, inf)
	extend(&s.HLower, rows, -inf)
	if s.want != nil {
		s.want.X, s.want.C = append(s.want.X, level), append(s.want.C, 0)
	}
}

func padded(v []float64, n int, with float64) []float64 { return append(v, filled(n-len(v), with)...) }

// factors draws n numbers between 1/most and most.
func (s *sample) factors(r *rand.Rand, n int, most float64) []float64 {
	return generate(n, func(int) float64 {
		factor := logUniform(r, 1/most, most)
		if s.dyadic {
			return math.Exp2(math.Round(math.Log2(factor)))
		}
		return factor
	})
}

func scaled(m mat.Matrix, rows, cols []float64) mat.Matrix {
	return qptest.Map(m, func(i, j int, v float64) float64 { return v * (factorAt(rows, i) * factorAt(cols, j)) })
}

func scaleObjective(s *sample, r source) {
	s.objective = s.factors(r.shape, 1, 1e6)[0]
	each := filled(len(s.C), s.objective)
	s.Q, s.C, s.Constant = scaled(s.Q, each, nil), times(s.C, each), s.objective*s.Constant
	if entropy, ok := s.Separable.(ipm.Entropy); ok {
		s.Separable = ipm.Entropy{Weight: s.objective * entropy.Weight}
	}
}

func scaleRows(s *sample, r source) {
	s.rowsA, s.rowsG = s.factors(r.matrices, len(s.B), 1e4), s.factors(r.matrices, len(s.H), 1e4)
	s.A, s.B = scaled(s.A, s.rowsA, nil), times(s.B, s.rowsA)
	s.G, s.H, s.HLower = scaled(s.G, s.rowsG, nil), times(s.H, s.rowsG), times(s.HLower, s.rowsG)
}

func scaleVariables(s *sample, r source) {
	unit := s.factors(r.matrices, len(s.C), 1e3)
	s.Q, s.A, s.G = scaled(s.Q, unit, unit), scaled(s.A, nil, unit), scaled(s.G, nil, unit)
	s.C, s.upstream = times(s.C, unit), times(s.upstream, unit)
	s.L, s.U, s.hint, s.variables = over(s.L, unit), over(s.U, unit), over(s.hint, unit), unit
}

// duplicateRows repeats about half of the rows, times powers of two so that they depend on the originals exactly.
func duplicateRows(s *sample, r source) {
	repeat := func(m *mat.Matrix, limits ...*[]float64) (copies []rowCopy) {
		rows, place := len(*limits[0]), map[int]int{}
		for i := range rows {
			if i == 0 || r.shape.IntN(2) == 0 {
				place[i], copies = len(copies), append(copies, rowCopy{i, choose(r.shape, 1, 1, 2, 0.25)})
			}
		}
		e := entriesOf(*m)
		qptest.Each(*m, func(i, j int, v float64) {
			if k, ok := place[i]; ok {
				e.add(rows+k, j, copies[k].factor*v)
			}
		})
		*m = e.matrix(rows+len(copies), len(s.C))
		for _, v := range limits {
			for k := 0; *v != nil && k < len(copies); k++ {
				*v = append(*v, copies[k].factor*(*v)[copies[k].of])
			}
		}
		return copies
	}
	s.copiesA, s.copiesG = repeat(&s.A, &s.B), repeat(&s.G, &s.H, &s.HLower)
}
