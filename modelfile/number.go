package modelfile

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// infiniteBound is the magnitude from which a bound means none, as in most programs that write MPS.
const infiniteBound = 1e30

// longestDecimal exceeds the digits in the difference of any two bounds, from 1e30 down to 5e-324.
const longestDecimal = 400

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// parseNumber reads a decimal number, perhaps with Fortran's exponent, or an infinity.
func parseNumber(word string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(word, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		value, err = strconv.ParseFloat(fortranExponent.Replace(word), 64)
	}
	onlyInGo := strings.ContainsFunc(word, func(c rune) bool { return c == 'x' || c == 'X' || c == '_' })
	return value, !errors.Is(err, strconv.ErrSyntax) && !math.IsNaN(value) && !onlyInGo
}

// formatNumber returns the shortest text that reads back as value.
func formatNumber(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

func asBound(value float64) float64 {
	if math.Abs(value) >= infiniteBound {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// farSide returns side + direction·|width|, where width is the text of a number.
// The sum is taken in decimal and rounded once. So 1 − 0.9 is 0.1, and any two
// sides have a width that restores them, which float64 arithmetic cannot offer.
func farSide(side float64, direction int, width string) float64 {
	rounded, _ := parseNumber(width)
	rounded = math.Abs(asBound(rounded))
	if rounded == 0 || !problem.IsFinite(rounded) || len(width) > longestDecimal {
		return asBound(side + float64(direction)*rounded)
	}
	sum := decimal(fortranExponent.Replace(width))
	if sum.Sign() != direction {
		sum.Neg(sum)
	}
	far, _ := sum.Add(sum, decimal(formatNumber(side))).Float64()
	return asBound(far)
}

// widthBetween returns the width with which farSide leads from either finite side to the other.
func widthBetween(lower, upper float64) string {
	width := decimal(formatNumber(upper))
	digits, _ := width.Sub(width, decimal(formatNumber(lower))).FloatPrec()
	return width.FloatString(digits)
}

// decimal returns the exact value of a text that is known to be a finite number.
func decimal(text string) *big.Rat {
	value := new(big.Rat)
	value.SetString(text)
	return value
}
