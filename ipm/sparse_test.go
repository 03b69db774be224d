package ipm_test

import (
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/ipm"
)

func TestSparse(t *testing.T) {
	values := []float64{5, 0, 7}
	s, err := ipm.NewSparse(2, 3, []int{1, 0, 0}, []int{0, 2, 1}, values)
	if err != nil {
		t.Fatal(err)
	}
	values[1] = 6
	if want := rows(3, 0, 7, 6, 5, 0, 0); !mat.Equal(s, want) || !mat.Equal(s.T(), want.T()) {
		t.Errorf("got %v", mat.Formatted(s))
	}
	twin, err := s.WithValues([]float64{1, 2, 3})
	if err != nil || !mat.Equal(twin, rows(3, 0, 3, 2, 1, 0, 0)) || s.At(1, 0) != 5 {
		t.Errorf("got %v and %v", twin, err)
	}
	if _, err := s.WithValues(nil); err == nil {
		t.Error("too few values are accepted")
	}
}

func TestSparseRefusesBadEntries(t *testing.T) {
	for _, c := range []struct {
		rows int
		i, j []int
		want string
	}{
		{-1, []int{0, 1}, []int{0, 1}, "no negative size"},
		{2, []int{0}, []int{0, 1}, "1 row and 2 column indices"},
		{2, []int{0, 2}, []int{0, 1}, "entry 1 is at (2, 1)"},
		{2, []int{1, 1}, []int{0, 0}, "two entries at (1, 0)"},
	} {
		_, err := ipm.NewSparse(c.rows, 2, c.i, c.j, []float64{1, 1})
		var input *ipm.InputError
		if !errors.As(err, &input) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
