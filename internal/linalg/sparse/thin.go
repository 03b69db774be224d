package sparse

import "slices"

// factorThinGo eliminates the thin columns, and counts the pivots it replaced.
// Column w with pivot d subtracts wwᵀ/d from the rest of the matrix.
func factorThinGo(columns []thinColumn, rows, targets []int32, values []float64, pivots []pivot, inverse []float64, positive int32, guard float64) (guarded int) {
	next := values
	for _, c := range columns {
		reciprocal, replaced := pivots[c.node].invert(c.node < positive, guard)
		inverse[c.node] = reciprocal
		guarded += replaced
		w := next[:c.length]
		for i, row := range rows[:len(w)] {
			l := w[i] * reciprocal
			pivots[row].subtract(l * w[i])
			for k, target := range targets[:i] {
				values[target] -= l * w[k]
			}
			targets = targets[i:]
		}
		next, rows = next[len(w):], rows[len(w):]
	}
	return guarded
}

// forwardThinGo takes the thin columns' steps of the solve with W.
func forwardThinGo(columns []thinColumn, rows []int32, values, inverse, x []float64) {
	for _, c := range columns {
		t := x[c.node] * inverse[c.node]
		x[c.node] = t
		w := values[:c.length]
		for k, row := range rows[:len(w)] {
			x[row] -= w[k] * t
		}
		values, rows = values[len(w):], rows[len(w):]
	}
}

// backwardThinGo takes the thin columns' steps of the solve with Lᵀ = D⁻¹Wᵀ.
func backwardThinGo(columns []thinColumn, rows []int32, values, inverse, x []float64) {
	end := len(rows)
	for _, c := range slices.Backward(columns) {
		start := end - int(c.length)
		w, sum := values[start:end], 0.0
		for k, row := range rows[start:end] {
			sum += w[k] * x[row]
		}
		x[c.node] -= sum * inverse[c.node]
		end = start
	}
}
