package sensitivity_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/optlayer/optlayer/internal/report/testset"
	"github.com/optlayer/optlayer/internal/testkit/qptest"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

func eachNetlib(t *testing.T, names []string, check func(*testing.T, testset.Case, *modelfile.Model, *sensitivity.Analysis)) {
	folder := os.Getenv("OPTLAYER_TESTSETS")
	if folder == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of public test sets")
	}
	cases, err := testset.Load(filepath.Join(folder, "netlib"), names)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			m, err := modelfile.ReadFile(c.Path, modelfile.Options{})
			if err != nil {
				t.Fatal(err)
			}
			check(t, c, m, analyse(t, m))
		})
	}
}

func TestNetlibVertices(t *testing.T) {
	quick := []string{
		"25fv47", "adlittle", "afiro", "agg2", "blend", "boeing1", "bore3d", "brandy", "degen2", "e226", "fffff800", "finnis",
		"forplan", "grow22", "lotfi", "modszk1", "perold", "pilot4", "recipe", "scrs8", "scsd1", "shell", "stair", "vtpbase",
	}
	eachNetlib(t, quick, func(t *testing.T, c testset.Case, m *modelfile.Model, a *sensitivity.Analysis) {
		near(t, "objective", 1e-12, []float64{a.Objective()}, c.Optimum)
		if err := qptest.Verify(&m.Problem, a.Solution(), 1e-9); err != nil {
			t.Error(err)
		}
	})
}

func TestNetlibOneSidedPrices(t *testing.T) {
	strides := map[string]int{"afiro": 1, "adlittle": 1, "sc50a": 1, "blend": 1, "degen2": 20}
	names := []string{"afiro", "adlittle", "sc50a", "blend", "degen2"}
	eachNetlib(t, names, func(t *testing.T, c testset.Case, m *modelfile.Model, a *sensitivity.Analysis) {
		checkOneSided(t, m, a, everyNth(m, strides[c.Name]), 1e-4, 1e-6)
	})
}

func TestNetlibSweeps(t *testing.T) {
	eachNetlib(t, []string{"afiro", "adlittle", "sc50a"}, func(t *testing.T, _ testset.Case, m *modelfile.Model, a *sensitivity.Analysis) {
		rhs, cost := a.Rows()[2].RHS, a.Columns()[1].Cost
		checkSweep(t, m, a, place{2, none}, rhs, rhs-200, rhs+200)
		checkSweep(t, m, a, place{none, 1}, cost, cost-200, cost+200)
	})
}
