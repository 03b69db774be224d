package textbook

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// barrierCut multiplies the weight once its minimiser has been reached.
	barrierCut = 0.1
	// centred is the Newton decrement below which a full step is safe and squares it.
	centred = 0.5
)

// barrier is the primal method of Fiacco and McCormick. It minimises
//
//	B = objective/t − Σ log sᵢ
//
// by Newton's method, and then cuts the weight t. While the Newton decrement δ
// exceeds ½, a line search lowers B by at least δ − log(1 + δ). The full step that
// follows also yields multipliers, for which every product sᵢzᵢ lies in [¾t, t].
type barrier struct{ weight float64 }

func (r *barrier) step(ctx context.Context, w *walk) (float64, error) {
	d, err := w.primal(ctx, r.weight, r.weight)
	if err != nil {
		return 0, err
	}
	ds, _ := w.pairs(d)
	relative := floats.DivTo(make([]float64, len(ds)), ds, w.s)
	bend := floats.Dot(d.x, w.mulQ(d.x)) / r.weight
	squaredDecrement := bend + floats.Dot(relative, relative)
	if squaredDecrement <= centred*centred {
		r.weight *= barrierCut
		return w.advance(d, 1), nil
	}

	// B's slope is −δ². Using that spares a difference of two objectives, which would cancel.
	change := func(length float64) float64 {
		sum := length * (length*bend/2 - squaredDecrement)
		for _, v := range relative {
			sum += length*v - math.Log1p(length*v)
		}
		return sum
	}
	length := minimise(change, min(1, toBoundary(w.s, ds)))
	if !(change(length) < 0) {
		return 0, nil
	}
	w.move(d, length, 0)
	return length, nil
}
