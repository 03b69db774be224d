package dense

import (
	"fmt"
	"slices"
	"testing"
)

func TestGatherAndScatter(t *testing.T) {
	for _, width := range []int{1, Lanes} {
		for _, n := range raggedSizes {
			for gap := 1; gap <= 2; gap++ {
				index := make([]int32, n)
				for k := range index {
					index[k] = int32(3 + gap*k)
				}
				name := fmt.Sprint(n, " of width ", width, ", gap ", gap)
				agree(t, "ScatterAdd "+name, func(s *source) (got, want []float64) {
					dst, src := s.vector((3+gap*n)*width), s.vector(n*width)
					want = slices.Clone(dst)
					for e, v := range src {
						want[int(index[e/width])*width+e%width] -= v
					}
					ScatterAdd(dst, src, index, -1, width)
					return dst, want
				})

				// A swap keeps the ends of a run, but breaks it.
				for swap := range max(1, n) {
					order := slices.Clone(index)
					if swap > 0 {
						order[swap-1], order[swap] = order[swap], order[swap-1]
					}
					agree(t, "Gather "+name, func(s *source) (got, want []float64) {
						dst, src := s.vector(n*width), s.vector((3+gap*n)*width)
						for e := range dst {
							want = append(want, -src[int(order[e/width])*width+e%width])
						}
						Gather(dst, src, order, -1, width)
						return dst, want
					})
				}
			}
		}
	}
}
