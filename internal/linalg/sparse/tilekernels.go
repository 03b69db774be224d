package sparse

import (
	"math"
	"slices"
)

// four is a column of a tile, or the slots of a quad.
type four [quad]float64

func fourAt(v []float64, offset int32) *four { return (*four)(v[offset:]) }

// A square is a tile, with entry (i, j) at 4j+i.
type square [tileSize]float64

func squareAt(v []float64, offset int32) *square { return (*square)(v[offset:]) }

// subtractProduct subtracts wt. The compiler unrolls no loops.
func (y *four) subtractProduct(w *square, t0, t1, t2, t3 float64) {
	y[0] -= w[0]*t0 + w[4]*t1 + w[8]*t2 + w[12]*t3
	y[1] -= w[1]*t0 + w[5]*t1 + w[9]*t2 + w[13]*t3
	y[2] -= w[2]*t0 + w[6]*t1 + w[10]*t2 + w[14]*t3
	y[3] -= w[3]*t0 + w[7]*t1 + w[11]*t2 + w[15]*t3
}

// subtractProduct subtracts wlᵀ.
func (s *square) subtractProduct(w, l *square) {
	for j := range quad {
		(*four)(s[quad*j:]).subtractProduct(w, l[j], l[4+j], l[8+j], l[12+j])
	}
}

// factorTilesGo eliminates the quads, and counts the pivots it replaced. Each
// factors its corner, finishes its tiles W, and subtracts WD⁻¹Wᵀ from the rest.
func factorTilesGo(columns []tileColumn, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) (guarded int) {
	for k, c := range columns {
		slot, corner := int32(quad*k), new(square)
		if c.corner != 0 {
			corner = squareAt(values, c.offset-tileSize)
		}
		reciprocals, tiles := fourAt(inverse, slot), values[c.offset:][:c.height*tileSize]
		guarded += corner.factor(quad, fourAt(diagonal, slot), fourAt(signs, slot), fourAt(mass, slot), reciprocals, guard)
		for i := range c.height * c.corner {
			squareAt(tiles, i*tileSize).finish(corner)
		}
		for j, row := range rows[:c.height] {
			l := squareAt(tiles, 0).multipliers(reciprocals, fourAt(mass, row))
			for i, place := range targets[:int(c.height)-j] {
				squareAt(values, place).subtractProduct(squareAt(tiles, int32(i*tileSize)), &l)
			}
			tiles, targets = tiles[tileSize:], targets[int(c.height)-j:]
		}
		rows = rows[c.height:]
	}
	return guarded
}

// factor overwrites the first rows of a corner, which lacks K's diagonal, with L.
func (s *square) factor(rows int, diagonal, signs, mass, inverse *four, guard float64) (guarded int) {
	for i := range rows {
		p := pivot{s[quad*i+i] + diagonal[i], mass[i]}
		var w four
		for j := range i {
			w[j] = s[quad*j+i]
			for k := range j {
				w[j] -= w[k] * s[quad*k+j]
			}
			s[quad*j+i] = w[j] * inverse[j]
			p.subtract(s[quad*j+i] * w[j])
		}
		reciprocal, replaced := p.invert(signs[i] > 0, guard)
		inverse[i] = reciprocal
		guarded += replaced
	}
	return guarded
}

// finish multiplies a tile by L⁻ᵀ, for the L in its corner.
func (s *square) finish(l *square) {
	for i := range quad {
		s[4+i] -= s[i] * l[1]
		s[8+i] -= s[i]*l[2] + s[4+i]*l[6]
		s[12+i] -= s[i]*l[3] + s[4+i]*l[7] + s[8+i]*l[11]
	}
}

// multipliers returns L for a tile of W, and adds its terms to the masses of its rows.
func (s *square) multipliers(inverse, mass *four) (l square) {
	for e, w := range s {
		l[e] = w * inverse[e/quad]
		mass[e%quad] += math.Abs(l[e] * w)
	}
	return l
}

// forwardTilesGo solves Wt = x. It leaves t in the slots of vector, which must be zero.
func forwardTilesGo(columns []tileColumn, rows []int32, values, inverse, x, vector []float64) {
	for k := range columns {
		c := &columns[k]
		t, reciprocals := fourAt(vector, int32(quad*k)), fourAt(inverse, int32(quad*k))
		t0, t1, t2, t3 := t[0]+x[c.nodes[0]], t[1]+x[c.nodes[1]], t[2]+x[c.nodes[2]], t[3]+x[c.nodes[3]]
		if c.corner != 0 {
			l := squareAt(values, c.offset-tileSize)
			t1 -= l[1] * t0
			t2 -= l[2]*t0 + l[6]*t1
			t3 -= l[3]*t0 + l[7]*t1 + l[11]*t2
		}
		t0, t1, t2, t3 = t0*reciprocals[0], t1*reciprocals[1], t2*reciprocals[2], t3*reciprocals[3]
		*t = four{t0, t1, t2, t3}
		for i, row := range rows[:c.height] {
			fourAt(vector, row).subtractProduct(squareAt(values, c.offset+int32(i*tileSize)), t0, t1, t2, t3)
		}
		rows = rows[c.height:]
	}
}

// backwardTilesGo solves Lᵀx = t, for the t in vector, which it destroys.
func backwardTilesGo(columns []tileColumn, rows []int32, values, inverse, x, vector []float64) {
	for k, c := range slices.Backward(columns) {
		var s0, s1, s2, s3 float64
		first := len(rows) - int(c.height)
		for i, row := range rows[first:] {
			w, v := squareAt(values, c.offset+int32(i*tileSize)), fourAt(vector, row)
			s0 += w[0]*v[0] + w[1]*v[1] + w[2]*v[2] + w[3]*v[3]
			s1 += w[4]*v[0] + w[5]*v[1] + w[6]*v[2] + w[7]*v[3]
			s2 += w[8]*v[0] + w[9]*v[1] + w[10]*v[2] + w[11]*v[3]
			s3 += w[12]*v[0] + w[13]*v[1] + w[14]*v[2] + w[15]*v[3]
		}
		rows = rows[:first]
		t, reciprocals := fourAt(vector, int32(quad*k)), fourAt(inverse, int32(quad*k))
		t0, t1, t2, t3 := t[0]-s0*reciprocals[0], t[1]-s1*reciprocals[1], t[2]-s2*reciprocals[2], t[3]-s3*reciprocals[3]
		if c.corner != 0 {
			l := squareAt(values, c.offset-tileSize)
			t2 -= l[11] * t3
			t1 -= l[7]*t3 + l[6]*t2
			t0 -= l[3]*t3 + l[2]*t2 + l[1]*t1
			*t = four{t0, t1, t2, t3}
		}
		// The first slot comes last, since empty ones have its node.
		x[c.nodes[3]], x[c.nodes[2]], x[c.nodes[1]], x[c.nodes[0]] = t3, t2, t1, t0
	}
}
