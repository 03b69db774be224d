// Package axis places the ticks of a plot. Gonum's own are often multiples of 3 or 8.
package axis

import "math"

// RoundTicks returns the multiples in [low, high] of a step that is 1, 2 or 5 times a power of ten:
// the smallest that cuts the interval into at most so many parts, or finest if that is larger.
func RoundTicks(low, high, finest float64, parts int) (ticks []float64) {
	smallest := (high - low) / float64(parts)
	step := math.Pow(10, math.Floor(math.Log10(smallest)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= smallest {
			step *= factor
			break
		}
	}
	step = max(step, finest)
	for k := range parts + 1 {
		if value := (math.Ceil(low/step) + float64(k)) * step; value <= high {
			ticks = append(ticks, value)
		}
	}
	return ticks
}
