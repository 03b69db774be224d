package sparse

// MulVec adds Ax to y, where A has pattern p and the given values.
func MulVec(y []float64, p *Pattern, values, x []float64, width int) {
	for i := range p.Rows {
		for k := int(p.Start[i]); k < int(p.Start[i+1]); k++ {
			for lane := range width {
				y[i*width+lane] += laneValue(values, len(p.Index), k, lane) * x[int(p.Index[k])*width+lane]
			}
		}
	}
}

func laneValue(values []float64, entries, k, lane int) float64 {
	if len(values) == entries {
		return values[k]
	}
	return values[8*k+lane]
}
