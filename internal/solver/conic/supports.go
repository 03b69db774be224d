package conic

import (
	"slices"

	"github.com/optlayer/optlayer/internal/solver/cone"
)

// supports lists the variables that each curved cone's rows have.
type supports struct {
	starts, variables []int32
	place             []int32 // scratch: of each variable in a support
	columns           cone.Columns
}

func (s *supports) of(i int) []int32 { return s.variables[s.starts[i]:s.starts[i+1]] }

func (s *supports) find(f *form) {
	s.starts, s.variables, s.place = append(s.starts[:0], 0), s.variables[:0], resize(s.place, f.n)
	clear(s.place)
	for i, c := range f.curved {
		for k := c.Row; k < c.Row+c.Rows(); k++ {
			columns, _ := f.f.Row(k)
			for _, j := range columns {
				if s.place[j] != int32(i+1) {
					s.place[j], s.variables = int32(i+1), append(s.variables, j)
				}
			}
		}
		s.starts = append(s.starts, int32(len(s.variables)))
		slices.Sort(s.of(i))
	}
}

// bind hands a cone its rows of F, so that it can be eliminated.
func (s *supports) bind(f *form, i int, b *block) {
	c := &s.columns
	c.Start, c.Row, c.Value = append(c.Start[:0], 0), c.Row[:0], c.Value[:0]
	for _, j := range s.of(i) {
		rows, values := f.f.Column(int(j))
		k, _ := slices.BinarySearch(rows, int32(b.from))
		for ; k < len(rows) && int(rows[k]) < b.to; k++ {
			c.Row, c.Value = append(c.Row, rows[k]-int32(b.from)), append(c.Value, values[k])
		}
		c.Start = append(c.Start, int32(len(c.Row)))
	}
	b.Cone.(cone.Condenser).Bind(c)
	b.kept = nil
}
