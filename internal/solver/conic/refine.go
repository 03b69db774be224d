package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// fewGains is how many steps in a row may leave most of the residual before refinement gives up.
const fewGains = 10

// refiner is the memory of the generalised conjugate residual method, which the factor preconditions.
type refiner struct {
	allowance stacked   // the residual that each equation may keep; the caller sets it
	left      direction // the residual
	weighted  []float64 // and that over its allowance
	tried     []correction
}

// correction is a step, and what it adds to the weighted residual: a vector orthogonal to those before it.
type correction struct {
	step   direction
	effect stacked
	square float64
}

func (r *refiner) fit(f *form) {
	r.allowance.resize(f)
	r.left.resize(f)
	r.weighted = dense.Resize(r.weighted, f.n+f.m)
}

// refine improves d by at most so many steps, until its residual is within the allowance.
// It returns the largest residual over its allowance, and the number of steps.
func (y *system) refine(d *direction, rhs *stacked, limit int) (miss float64, steps int) {
	y.residual(&y.left.stacked, d, rhs)
	miss = worst(y.left.all, y.allowance.all)
	dense.Div(y.weighted, y.left.all, y.allowance.all)
	square := dot(y.weighted, y.weighted)
	for idle := 0; steps < limit && miss > 1 && idle < fewGains; steps++ {
		y.tried = resize(y.tried, steps+1)
		c := &y.tried[steps]
		c.step.resize(&y.form)
		c.effect.resize(&y.form)
		y.correct(&c.step, &y.left)
		y.residual(&c.effect, &c.step, nil)
		dense.Div(c.effect.all, c.effect.all, y.allowance.all)
		for k := range steps {
			earlier := &y.tried[k]
			overlap := -dot(c.effect.all, earlier.effect.all) / earlier.square
			c.step.add(overlap, &earlier.step)
			addScaled(c.effect.all, overlap, earlier.effect.all)
		}
		c.square = dot(c.effect.all, c.effect.all)
		length := -dot(y.weighted, c.effect.all) / c.square
		if math.IsNaN(length) || math.IsInf(length, 0) {
			break
		}
		d.add(length, &c.step)
		addScaled(y.weighted, length, c.effect.all)
		before, next := square, c.effect.all // after a step that gains little, the residual would only give it again
		if square, miss, idle = dot(y.weighted, y.weighted), largest(y.weighted), idle+1; square < before/2 {
			idle, next = 0, y.weighted
		}
		dense.Mul(y.left.all, next, y.allowance.all)
	}
	return miss, steps
}
