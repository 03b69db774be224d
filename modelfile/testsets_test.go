package modelfile_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/internal/blocks"
	"github.com/optlayer/optlayer/modelfile"
)

func testSets(t testing.TB) string {
	t.Helper()
	root := os.Getenv("OPTLAYER_TESTSETS")
	if root == "" {
		t.Skip("OPTLAYER_TESTSETS does not name the folder of the public test sets")
	}
	return root
}

func TestPublicSets(t *testing.T) {
	for set, extension := range map[string]string{"netlib": ".mps.gz", "infeasible": ".mps.gz", "maros": ".qps.gz"} {
		file, err := os.Open(filepath.Join(testSets(t), set, "optima.csv"))
		if err != nil {
			t.Fatal(err)
		}
		records, err := csv.NewReader(file).ReadAll()
		if file.Close(); err != nil {
			t.Fatal(err)
		}
		for _, want := range records[1:] {
			m, err := modelfile.ReadFile(filepath.Join(testSets(t), set, want[0]+extension), modelfile.Options{})
			if err != nil {
				t.Error(err)
				continue
			}
			nonzeros := 0
			for _, block := range []mat.Matrix{m.Problem.A, m.Problem.G} {
				for range blocks.Entries(block) {
					nonzeros++
				}
			}
			if got := [3]string{strconv.Itoa(len(m.Rows)), strconv.Itoa(len(m.Columns)), strconv.Itoa(nonzeros)}; got != [3]string(want[1:4]) {
				t.Errorf("%s/%s has rows, columns and non-zeros %v, want %v", set, want[0], got, want[1:4])
			}
		}
	}
}
