package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/optlayer/optlayer/internal/axis"
)

const (
	// mostTicks labels an axis well without crowding it.
	mostTicks = 7
	// wideRange is the ratio of values beyond which a linear axis hides the small ones.
	wideRange = 100
	// labelDigits hides the rounding in a multiple of a step.
	labelDigits = 10
)

func tick(value float64) plot.Tick {
	return plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', labelDigits, 64)}
}

func roundTicks(least, most float64) (ticks []plot.Tick) {
	for _, value := range axis.RoundTicks(least, most, 0, mostTicks) {
		ticks = append(ticks, tick(value))
	}
	return ticks
}

// decadeTicks labels an axis of logarithms with powers of ten, leaving some out if there are many.
func decadeTicks(least, most float64) (ticks []plot.Tick) {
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
		axis.Tick.Marker = plot.TickerFunc(decadeTicks)
		return math.Log10
	}
	return func(v float64) float64 { return v }
}
