package exact

import "math"

// wide is the unevaluated sum of two float64s, which carries about 32 digits.
type wide struct{ high, low float64 }

func widen(v float64) wide { return wide{high: v} }

// twoSum returns a + b without error.
func twoSum(a, b float64) wide {
	sum := a + b
	part := sum - a
	return wide{sum, (a - (sum - part)) + (b - part)}
}

func (a wide) plus(b wide) wide {
	high, low := twoSum(a.high, b.high), twoSum(a.low, b.low)
	high = twoSum(high.high, high.low+low.high)
	return twoSum(high.high, high.low+low.low)
}

func (a wide) minus(b wide) wide { return a.plus(wide{-b.high, -b.low}) }

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high) // the conversion forbids fusing
	return twoSum(product, math.FMA(a.high, b.high, -product)+(a.high*b.low+a.low*b.high))
}

func (a wide) over(b wide) wide {
	first := a.high / b.high
	return twoSum(first, a.minus(b.times(widen(first))).high/b.high)
}
