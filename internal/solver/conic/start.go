package conic

import (
	"math"

	"github.com/optlayer/optlayer/internal/solver/problem"
)

// smoothedStart is the least μ of a start, as a multiple of the smoothing.
const smoothedStart = 10

// start sets a point with s∘z = μe. Its slacks and multipliers are so many units, or as large as their data.
func (pt *point) start(p *program, k *cones, units float64) (mu float64) {
	unit := units * p.primalUnit
	mu = max(unit*units*p.dualUnit, smoothedStart*p.in.settings.Smoothing)
	clear(pt.all)
	clear(pt.s)
	for j := 0; p.isSeparable() && j < p.given; j++ {
		origin := at(p.in.origin, j)
		pt.x[j] = p.inside(j, origin*p.unit.x[j], 1)/p.unit.x[j] - origin
	}
	for i := p.equalities; i < p.linear; i++ {
		pt.s[i] = max(unit, math.Abs(p.b[i]))
	}
	for i := p.equalities; i < p.singles; i++ {
		columns, values := p.f.Row(i)
		j := columns[0]
		if force := -p.c[j] / values[0]; p.isSeparable() && int(p.entry[i]) < p.given {
			pt.s[i] = p.b[i] - values[0]*pt.x[j] // so that x moves with its slack, and stays in the domain
		} else if force > mu/unit && p.b[i] <= unit {
			pt.s[i] = mu / force
		}
	}
	for i := p.equalities; i < p.linear; i++ {
		pt.z[i] = mu / pt.s[i]
	}
	for _, b := range k.curved {
		size := max(unit, largest(b.of(p.b)))
		scale(b.of(pt.s), size, b.of(k.identity))
		scale(b.of(pt.z), mu/size, b.of(k.identity))
	}
	return mu
}

// guess sets the point to a caller's solution.
func (pt *point) guess(p *program, from *problem.Solution) {
	for j, x := range from.X {
		pt.x[j] = x/p.unit.x[j] - at(p.in.origin, j)
	}
	p.readMultipliers(pt.z, &problem.Outputs{Y: from.Y, Z: from.Z, ZL: from.ZL, ZU: from.ZU})
	for j := p.given; j < p.n; j++ {
		rows, _ := p.f.Column(j)
		pt.x[j] = pt.z[rows[0]] / p.diagonal[j]
	}
	p.f.Mul(pt.s, pt.x)
	mix(pt.s, 1, p.b, -1, pt.s)
	clear(pt.s[:p.equalities])
}

// readMultipliers sets z from the caller's four blocks.
func (p *program) readMultipliers(z []float64, from *problem.Outputs) {
	for k, e := range p.entry {
		switch e := int(e); {
		case e >= p.given:
			if z[k] = p.sign[k] * p.ofRow(e, from.Y, from.Z); k >= p.equalities && k < p.linear {
				z[k] = max(z[k], 0)
			}
		case p.maskOn(k) != 0:
			z[k] = 0 // the mask has left it no digits
		case k < p.equalities:
			z[k] = at(from.ZU, e) - at(from.ZL, e)
		case p.sign[k] > 0:
			z[k] = at(from.ZU, e)
		default:
			z[k] = at(from.ZL, e)
		}
		z[k] /= p.unit.z[k]
	}
	p.rotateBack(z)
}

// ofRow returns an entry's element of the vectors on the rows of A and of G.
func (p *program) ofRow(entry int, onA, onG []float64) float64 {
	row := entry - p.given
	if row < p.in.equalities {
		return at(onA, row)
	}
	return at(onG, row-p.in.equalities)
}

// at reads a vector that is zero if absent.
func at(v []float64, i int) float64 {
	if len(v) == 0 {
		return 0
	}
	return v[i]
}
