package activeset

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// basis is the rows of M that belong to the held entries, made orthogonal in the
// inner product that M defines. Each of its rows is a combination of forces on
// those entries. It keeps these forces in the columns of the held entries, and
// what M makes of them in the others.
type basis struct {
	rows    dense.Matrix
	inverse []float64 // of the squared length of each row
	free    []float64 // 0 in the columns of the held entries, else 1

	shares, column []float64
}

// resize makes room for so many rows, and the next one.
func (b *basis) resize(rows, cols int) {
	b.rows.Resize(rows+1, cols)
	b.inverse, b.free = dense.Resize(b.inverse, rows)[:0], dense.Resize(b.free, cols)
	b.shares, b.column = dense.Resize(b.shares, rows), dense.Resize(b.column, rows)
	one := dense.Splat(1)
	dense.Fill(b.free, &one)
}

func (b *basis) count() int   { return len(b.inverse) }
func (b *basis) isFull() bool { return b.count() == b.rows.Rows-1 }

// next returns the row after the last.
func (b *basis) next() []float64 { return b.rows.Data[b.count()*b.rows.Stride:][:b.rows.Cols] }

// project returns the multiples of the rows that make the row of an entry
// orthogonal to them, and what is then left of its own compliance.
func (b *basis) project(entry int, own float64) (shares []float64, left float64) {
	shares, rows, stride := b.shares[:b.count()], b.rows.Data, b.rows.Stride
	for i, inverse := range b.inverse {
		overlap := rows[i*stride+entry]
		shares[i] = -overlap * inverse
		own += shares[i] * overlap
	}
	return shares, own
}

// add keeps the next row, which is that of a unit force on a newly held entry.
func (b *basis) add(entry int, inverse float64) {
	at := entry
	for range b.inverse {
		b.rows.Data[at] = 0
		at += b.rows.Stride
	}
	b.rows.Data[at], b.free[entry], b.inverse = 1, 0, append(b.inverse, inverse)
}

// remove lets go of an entry, whose row of M is given. A Householder reflection of the
// normalised rows leaves only the last with a force on it, and that one is dropped.
func (b *basis) remove(entry int, response []float64) {
	last, cols := b.count()-1, b.rows.Cols
	forces, shares := b.column[:last+1], b.shares[:last+1]
	var squares float64
	for i, inverse := range b.inverse {
		forces[i] = b.rows.Data[i*b.rows.Stride+entry]
		shares[i] = forces[i] * inverse
		squares += shares[i] * forces[i]
	}
	length, root := math.Copysign(math.Sqrt(squares), forces[last]), math.Sqrt(b.inverse[last])
	shares[last] += length * root
	mirror, kept := b.rows.View(last+1, 0, 1, cols), b.rows.View(0, 0, last, cols)
	spare := mirror.Row(0)
	clear(spare)
	dense.Combine(spare, spare, spare, &b.rows, shares)
	dense.MulAddTo(kept, -1/(length*(forces[last]*root+length)), dense.Matrix{Rows: last, Cols: 1, Stride: 1, Data: forces}, mirror)
	b.inverse, b.free[entry] = b.inverse[:last], 1

	// The entry's column now says how far the forces of each row move it.
	moves := forces[:last]
	clear(moves)
	dense.SubMul(spare, response, b.free, response)
	dense.MulVec(moves, kept, spare, 1)
	for i, move := range moves {
		b.rows.Data[i*b.rows.Stride+entry] = move
	}
}
