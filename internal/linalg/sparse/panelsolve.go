package sparse

// forwardPanelGo takes a panel's steps of the solve with W, on a dense copy in
// vector of its rows of x.
func forwardPanelGo(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64) {
	vector = vector[:len(rows)]
	for i, v := range rows {
		vector[i] = x[v]
	}
	for j, v := range rows[:width] {
		vector[j] *= inverse[v]
		t, below := vector[j], vector[j+1:]
		for i, entry := range w[j*stride+j+1:][:len(below)] {
			below[i] -= entry * t
		}
	}
	for i, v := range rows {
		x[v] = vector[i]
	}
}

// backwardPanelGo takes a panel's steps of the solve with Lᵀ, in the same way.
func backwardPanelGo(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64) {
	vector = vector[:len(rows)]
	for i, v := range rows {
		vector[i] = x[v]
	}
	for j := width - 1; j >= 0; j-- {
		sum, below := 0.0, vector[j+1:]
		for i, entry := range w[j*stride+j+1:][:len(below)] {
			sum += entry * below[i]
		}
		vector[j] -= sum * inverse[rows[j]]
		x[rows[j]] = vector[j]
	}
}
