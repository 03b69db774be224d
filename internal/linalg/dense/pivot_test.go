package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestCombine(t *testing.T) {
	for rows := range 6 {
		for lines := range 19 {
			agree(t, fmt.Sprint(rows, " rows of ", lines, " lines"), func(s *source) (got, want []float64) {
				n := lines * Lanes
				dst, keep, b, a, x := s.vector(n), s.vector(n), s.vector(n), s.matrix(rows, max(n, 1)), s.vector(rows)
				for j := range dst {
					want = append(want, keep[j]*b[j])
					for i := range x {
						want[j] += a.Row(i)[j] * x[i]
					}
				}
				Combine(dst, keep, b, &a, x)
				return dst, want
			})
		}
	}
}

func TestPrice(t *testing.T) {
	for lines := 1; lines < 12; lines++ {
		agree(t, fmt.Sprint(lines, " lines"), func(s *source) (got, want []float64) {
			n := lines * Lanes
			dst, x, d, box := s.vector(n), s.vector(n), s.vector(n), Box{s.vector(n), s.vector(n), s.vector(n)}
			var excess, elements Scalar
			for i := range dst {
				box.Lower[i], box.Upper[i], box.Weight[i] = box.Lower[i]-0.5, box.Upper[i]+0.5, box.Weight[i]+2
				if s.IntN(3) == 0 {
					box.Lower[i] = math.Inf(-1)
				}
				v := x[i] - 0.5*d[i]
				if beyond := box.Weight[i] * max(v-box.Upper[i], box.Lower[i]-v); beyond > excess[i%Lanes] {
					excess[i%Lanes], elements[i%Lanes] = beyond, float64(i)
				}
				want = append(want, v)
			}
			var worst Worst
			most := worst.Price(dst, x, -0.5, d, &box)
			got = append(got, dst...)
			check := func(e Excess, lane int) {
				if got, want = append(got, float64(e.Element())), append(want, elements[lane]); !(math.Abs(float64(e)-excess[lane]) <= 1e-7*excess[lane]) {
					t.Errorf("%d lines, lane %d: the excess is %g, want %g", lines, lane, e, excess[lane])
				}
			}
			for lane := range Lanes {
				check(worst.InLane(lane), lane)
			}
			check(most, slices.Index(excess[:], slices.Max(excess[:])))
			return got, want
		})
	}
}
