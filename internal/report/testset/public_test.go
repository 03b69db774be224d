package testset_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/internal/report/testset"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// quickBytes is the size of a gzipped model that takes a fraction of a second at most.
const quickBytes = 32 << 10

// nearlyFeasible is infeasible by less than the tolerance, so the solver need only make no false claim.
const nearlyFeasible = "cplex2"

func publicSet(t *testing.T, name string) string {
	t.Helper()
	root := os.Getenv("OPTLAYER_TESTSETS")
	if root == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of the public test sets")
	}
	return filepath.Join(root, name)
}

func check(t *testing.T, c testset.Case) {
	t.Helper()
	o := c.Run(t.Context(), modelfile.Options{Relax: true}, outcome.Options{TimeLimit: time.Minute})
	if o.Verdict == testset.False || o.Verdict == testset.Failed && c.Name != nearlyFeasible {
		t.Errorf("%s is %s at %.10g, want %s at %.10g; %q", c.Name, o.Got, o.Objective, c.Status, c.Optimum, o.Warnings)
	}
}

func TestQuickModels(t *testing.T) {
	for _, set := range []string{"netlib", "infeasible", "maros"} {
		t.Run(set, func(t *testing.T) {
			cases, err := testset.Load(publicSet(t, set), nil)
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range cases {
				if info, err := os.Stat(c.Path); err != nil || info.Size() <= quickBytes {
					check(t, c)
				}
			}
		})
	}
}

func TestQuickConePrograms(t *testing.T) {
	for set, names := range map[string][]string{
		"socp":   {"qssp30", "sched_50_50_scaled"},
		"sdplib": {"truss1", "control1", "theta1", "qap5", "mcp100", "infp1", "infd1"},
	} {
		cases, err := testset.Load(publicSet(t, set), names)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range cases {
			check(t, c)
		}
	}
}

// TestUnusualFormats has the optima that the files state, that GLPK finds, or
// that follow from the optimality conditions. Integers are relaxed.
func TestUnusualFormats(t *testing.T) {
	folder := publicSet(t, "formats")
	for name, optimum := range map[string]float64{
		"2821-duplicate.mps": -6, "2821-qmatrix.mps": -6, "2821-quadobj.mps": -6, "2894.mps": 23.633279,
		"avgas.mps": -7.75, "blending.mps": -3200, "chip.mps": -900, "comment.mps": -4, "dD2e.mps": -3000,
		"exmip1.lp": 3.236842105, "exmip1.mps": 3.236842105, "flugpl.mps": 1167185.73, "gt2.mps": 13460.233074,
		"no-newline-eof.lp": 0, "qptestnw.lp": -6.45, "silly-names.mps": -1, "smalllp.mps": 54, "test.mps": -4.75,
		"qjh.lp": -5.25, "qjh.mps": -5.25, "qjh_qmatrix.mps": -5.25, "qjh_quadobj.mps": -5.25,
		"qjh_uncon.lp": -5.5, "qjh_uncon.mps": -5.5,
		"share2qp.mps": -415.7322407, // its Q follows ENDATA
	} {
		check(t, testset.Case{Name: name, Path: filepath.Join(folder, name), Status: ipm.Optimal, Optimum: optimum})
	}
	for name, status := range map[string]ipm.Status{
		"gas11.mps": ipm.Unbounded, "qpunbounded.lp": ipm.Unbounded, "qpinfeasible.lp": ipm.Infeasible,
	} {
		check(t, testset.Case{Name: name, Path: filepath.Join(folder, name), Status: status, Optimum: math.NaN()})
	}
}
