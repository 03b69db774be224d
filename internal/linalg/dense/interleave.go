package dense

// Interleave writes one vector into each lane of dst, whose width is the number
// of vectors: 1 or 8. An empty vector fills its lane with absent.
func Interleave(dst []float64, vectors [][]float64, absent float64) {
	width, given := len(vectors), 0
	for _, v := range vectors {
		given += min(1, len(v))
	}
	if given < width {
		filler := Splat(absent)
		Fill(dst, &filler)
	}
	switch n := len(dst) / width; {
	case width == 1:
		copy(dst, vectors[0])
	case given == Lanes:
		v0, v1, v2, v3 := vectors[0][:n], vectors[1][:n], vectors[2][:n], vectors[3][:n]
		v4, v5, v6, v7 := vectors[4][:n], vectors[5][:n], vectors[6][:n], vectors[7][:n]
		for i := range n {
			to := lane(dst, i*Lanes)
			to[0], to[1], to[2], to[3] = v0[i], v1[i], v2[i], v3[i]
			to[4], to[5], to[6], to[7] = v4[i], v5[i], v6[i], v7[i]
		}
	default:
		for k, v := range vectors {
			for i, value := range v {
				dst[i*width+k] = value
			}
		}
	}
}
