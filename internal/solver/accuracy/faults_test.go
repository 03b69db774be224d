package accuracy

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/optlayer/optlayer/internal/testkit/exact"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

const faultsFolder = "testdata/faults"

// fault is an input that the solver once got wrong.
type fault struct {
	File    string   `json:"file"`
	Command []string `json:"command"`
	Want    struct {
		Status  ipm.Status `json:"status"`
		X       []float64  `json:"x"`
		GradC   []float64  `json:"grad_c"`
		XAtMost float64    `json:"x_at_most"`
	} `json:"want"`
}

func loadFaults(t *testing.T) (faults []fault) {
	t.Helper()
	file, err := os.Open(filepath.Join(faultsFolder, "cases.json"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields() // or a new kind of want would go unchecked
	if err := decoder.Decode(&faults); err != nil {
		t.Fatal(err)
	}
	return faults
}

func (f *fault) load(t *testing.T) (s *sample, kappa float64) {
	t.Helper()
	m, err := modelfile.ReadFile(filepath.Join(faultsFolder, f.File), modelfile.Options{})
	if k := slices.Index(f.Command, "--smoothing"); err == nil && k >= 0 {
		kappa, err = strconv.ParseFloat(f.Command[k+1], 64)
	}
	if err != nil {
		t.Fatal(err)
	}
	s = &sample{Problem: m.Problem, want: &exact.Answer{X: f.Want.X, Gradient: exact.Gradient{C: f.Want.GradC}}}
	if m.Upstream != nil {
		s.upstream = m.Upstream.X
	}
	return s, kappa
}

func TestKnownFaults(t *testing.T) {
	for _, f := range loadFaults(t) {
		t.Run(f.File, func(t *testing.T) {
			s, kappa := f.load(t)
			for _, shared := range []bool{true, false} {
				if f.Want.X != nil {
					requireExact(t, inLanes(s), shared, kappa)
					continue
				}
				for _, route := range routes {
					results := route.run(t, inLanes(s), shared, kappa)
					if i := slices.IndexFunc(results, f.contradicts); i >= 0 {
						t.Errorf("%s: %s with x up to %.3g, want %+v", route.name, results[i].status, largest(results[i].x), f.Want)
					}
				}
			}
		})
	}
}

func (f *fault) contradicts(r result) bool {
	return r.status != f.Want.Status || f.Want.XAtMost > 0 && largest(r.x) > f.Want.XAtMost
}

// TestOracleAgreesWithKnownFaults checks each against the other, since they were made independently.
func TestOracleAgreesWithKnownFaults(t *testing.T) {
	const mostVariables = 20
	for _, f := range loadFaults(t) {
		s, kappa := f.load(t)
		if kappa > 0 || len(s.C) > mostVariables {
			continue
		}
		r := result{status: ipm.Infeasible}
		if a, err := exact.QP(&s.Problem, s.upstream, f.Want.X); err == nil {
			r = result{status: ipm.Optimal, x: a.X, gradient: a.Gradient}
		}
		if miss := r.miss(s.want); f.contradicts(r) || r.status == ipm.Optimal && miss != "" {
			t.Errorf("%s: the oracle finds it %s; %s", f.File, r.status, miss)
		}
	}
}
