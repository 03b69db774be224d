package modelfile_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/modelfile"
)

func testSets(t *testing.T) string {
	t.Helper()
	root := os.Getenv("OPTLAYER_TESTSETS")
	if root == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of the public test sets")
	}
	return root
}

// roundTripLimit is the number of columns up to which a public model is also written, to keep the test quick.
const roundTripLimit = 1000

func TestPublicSets(t *testing.T) {
	for set, extension := range map[string]string{"netlib": ".mps.gz", "infeasible": ".mps.gz", "maros": ".qps.gz"} {
		optima, err := os.ReadFile(filepath.Join(testSets(t), set, "optima.csv"))
		if err != nil {
			t.Fatal(err)
		}
		records, err := csv.NewReader(strings.NewReader(string(optima))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, record := range records[1:] {
			m, err := modelfile.ReadFile(filepath.Join(testSets(t), set, record[0]+extension), modelfile.Options{})
			if err != nil {
				t.Error(err)
				continue
			}
			got := fmt.Sprint(len(m.Rows), len(m.Columns), entryCount(m.Problem.A, m.Problem.G))
			if want := strings.Join(record[1:4], " "); got != want {
				t.Errorf("%s/%s has rows, columns and non-zeros %s, want %s", set, record[0], got, want)
			}
			if len(m.Columns) > roundTripLimit {
				continue
			}
			for _, write := range []writer{modelfile.WriteMPS, modelfile.WriteJSON} {
				if back, err := rewritten(m, write); err != nil || !identical(*back, *m) {
					t.Errorf("%s/%s does not read back equal: %v", set, record[0], err)
				}
			}
		}
	}
}

func TestPublicConeSets(t *testing.T) {
	for _, pattern := range []string{"socp/*.cbf.gz", "sdplib/*.dat-s.gz"} {
		paths, _ := filepath.Glob(filepath.Join(testSets(t), pattern))
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			m, err := modelfile.ReadFile(path, modelfile.Options{})
			if err != nil || len(m.Problem.Cones) == 0 || len(m.Warnings) > 0 {
				t.Errorf("%s: got %v, want cones and no warning", path, err)
			} else if len(m.Rows) <= roundTripLimit {
				checkRoundTrips(t, m)
			}
		}
	}
}

func TestPublicFormatsThatMeanTheSame(t *testing.T) {
	for _, files := range [][]string{
		{"2821-quadobj.mps", "2821-qmatrix.mps", "2821-duplicate.mps"},
		{"qjh.mps", "qjh_qmatrix.mps", "qjh_quadobj.mps"},
	} {
		var first string
		for k, file := range files {
			m, err := modelfile.ReadFile(filepath.Join(testSets(t), "formats", file), modelfile.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if k == 0 {
				first = describe(m)
			}
			if describe(m) != first {
				t.Errorf("%s is\n%s, want\n%s", file, describe(m), first)
			}
		}
	}
}

func TestPublicFormatsThatAreRefused(t *testing.T) {
	for file, want := range map[string]error{
		"conic.mps": modelfile.ErrUnsupported, "qcqp.lp": modelfile.ErrUnsupported, "semi-continuous.mps": modelfile.ErrUnsupported,
		"exmip1.mps": modelfile.ErrInteger, "exmip1.lp": modelfile.ErrInteger, "flugpl.mps": modelfile.ErrInteger, "gt2.mps": modelfile.ErrInteger,
	} {
		if _, err := modelfile.ReadFile(filepath.Join(testSets(t), "formats", file), modelfile.Options{}); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", file, err, want)
		}
	}
}
