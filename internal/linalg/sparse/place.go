package sparse

// Place sets dst[places[k]] = src[k]. The places are trusted to be within dst.
func Place(dst []float64, places []int32, src []float64) {
	if len(src) != len(places) {
		panic(badLength)
	}
	kernels.place(dst, places, src)
}

func placeGo(dst []float64, places []int32, src []float64) {
	src = src[:len(places)]
	for k, place := range places {
		dst[place] = src[k]
	}
}
