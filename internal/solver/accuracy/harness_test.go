package accuracy

import (
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/ipm"
)

// TestTransformationsKeepTheAnswer leaves the solver out. It shows that a closed
// form, carried through a transformation, is the rational answer to the data that result.
func TestTransformationsKeepTheAnswer(t *testing.T) {
	const mostVariables = 9
	for name, draw := range map[string]family{"isotonic": isotonic(300, 5), "sparsemax": sparsemax(true)} {
		for _, tr := range transformations {
			for _, seed := range seeds() {
				s := drawBatch(seed, layouts[seed%len(layouts)], draw, tr.changes...)[0]
				if len(s.C) > mostVariables {
					continue
				}
				a, err := exact.QP(&s.Problem, s.upstream, over(s.want.X, s.variables))
				if err != nil {
					t.Fatal(err)
				}
				r := result{status: ipm.Optimal}
				r.x, r.gradient = s.restore(a.X, a.Gradient)
				if miss := r.miss(s.want); miss != "" {
					t.Errorf("%s, %s, seed %d: %s", name, tr.name, seed, miss)
				}
			}
		}
	}
}
