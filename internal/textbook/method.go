package textbook

import (
	"context"
	"errors"
	"slices"
	"strings"
)

// Method is the name of a method.
type Method string

// The methods. Mehrotra is the default solver, that of package ipm.
const (
	Mehrotra           Method = "mehrotra"
	LongStep           Method = "long-step"
	ShortStep          Method = "short-step"
	PredictorCorrector Method = "predictor-corrector"
	PotentialReduction Method = "potential-reduction"
	Barrier            Method = "barrier"
	AffineScaling      Method = "affine-scaling"
)

// ErrUnsuitable is wrapped by the error for a method that does not fit the problem or the settings.
var ErrUnsuitable = errors.New("the method does not fit the problem")

// Methods lists the methods, the default first.
func Methods() []Method {
	return []Method{Mehrotra, LongStep, ShortStep, PredictorCorrector, PotentialReduction, Barrier, AffineScaling}
}

// Parse returns the method of a name.
func Parse(name string) (Method, error) {
	if !slices.Contains(Methods(), Method(name)) {
		return "", errors.New("expected one of " + Names())
	}
	return Method(name), nil
}

// Names lists the methods for a person to read.
func Names() string {
	var names []string
	for _, m := range Methods() {
		names = append(names, string(m))
	}
	return strings.Join(names, ", ")
}

// A rule takes one step, for one factorisation, and returns its length. That is
// zero if rounding has left the rule no step that its theory covers.
type rule interface {
	step(ctx context.Context, w *walk) (length float64, err error)
}

// rule returns the method's rule for a walk that starts on the central path at mu.
func (m Method) rule(mu float64) rule {
	switch m {
	case LongStep:
		return longStep{}
	case ShortStep:
		return shortStep{}
	case PredictorCorrector:
		return new(predictorCorrector)
	case PotentialReduction:
		return potentialReduction{}
	case Barrier:
		return &barrier{weight: barrierCut * mu}
	default:
		return affineScaling{}
	}
}
