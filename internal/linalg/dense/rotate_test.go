package dense

import (
	"fmt"
	"slices"
	"testing"
)

func TestRotate(t *testing.T) {
	for rows := 1; rows < 6; rows++ {
		for lines := 1; lines < 11; lines++ {
			agree(t, fmt.Sprint(rows, " rows of ", lines, " lines"), func(s *source) (got, want []float64) {
				a, turns := s.matrix(rows, lines*Lanes), s.vector(2*(rows-1))
				carried := slices.Clone(a.Row(0))
				for i := range rows - 1 {
					for j, y := range a.Row(i + 1) {
						want = append(want, turns[2*i]*carried[j]+turns[2*i+1]*y)
						carried[j] = turns[2*i]*y - turns[2*i+1]*carried[j]
					}
				}
				Rotate(a, turns)
				for i := range rows {
					got = append(got, a.Row(i)...)
				}
				return got, append(want, carried...)
			})
		}
	}
}
