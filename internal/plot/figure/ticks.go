package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

const (
	// mostTicks labels an axis well without crowding it.
	mostTicks = 7
	// wideRange is the ratio of values beyond which a linear axis hides the small ones.
	wideRange = 100
	// labelDigits hides the rounding in a multiple of a step.
	labelDigits = 10
)

// RoundTicks labels round numbers that are at least finest apart. Gonum's own are often multiples of 3 or 8.
func RoundTicks(finest float64) plot.TickerFunc {
	return func(least, most float64) (ticks []plot.Tick) {
		for _, value := range roundValues(least, most, finest) {
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', labelDigits, 64)})
		}
		return ticks
	}
}

// roundValues returns the multiples in [low, high] of a step that is 1, 2 or 5 times a power of ten:
// the smallest that cuts the interval into at most mostTicks parts, or finest if that is larger.
func roundValues(low, high, finest float64) (values []float64) {
	smallest := (high - low) / mostTicks
	step := math.Pow(10, math.Floor(math.Log10(smallest)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= smallest {
			step *= factor
			break
		}
	}
	step = max(step, finest)
	for k := range mostTicks + 1 {
		if value := (math.Ceil(low/step) + float64(k)) * step; value <= high {
			values = append(values, value)
		}
	}
	return values
}

// DecadeTicks labels an axis of logarithms with powers of ten, leaving some out if there are many.
func DecadeTicks(least, most float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(least)), int(math.Floor(most))
	for power := last; power >= first; power -= (last-first)/mostTicks + 1 {
		ticks = append(ticks, plot.Tick{Value: float64(power), Label: "1e" + strconv.Itoa(power)})
	}
	return ticks
}

// FitScale makes the axis logarithmic if the values are positive and far apart, and
// returns where on it a value lies. Gonum's LogScale would misplace the axis's label.
func FitScale(axis *plot.Axis, values []float64) (position func(float64) float64) {
	if least := slices.Min(values); least > 0 && slices.Max(values) > wideRange*least {
		axis.Tick.Marker = plot.TickerFunc(DecadeTicks)
		return math.Log10
	}
	return func(v float64) float64 { return v }
}
