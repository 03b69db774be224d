package engine

import (
	"math"

	"github.com/optlayer/optlayer/internal/linalg/dense"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

// A diverging iterate is a certificate plus a part that stays bounded. That
// part is cut away, and what is left must pass a componentwise test: it has to
// be exact for a matrix whose entries differ from the caller's by a tiny
// relative amount. No scaling of rows or columns can fool such a test.
const (
	// suspicion is the normwise error below which the full test is worth running.
	suspicion = 1e-5
	// certificateError is the relative change in the matrix that a certificate may need,
	certificateError = 1e-10
	// and certificateMargin that in b or c which it must survive.
	certificateMargin = 1e-11
	// sumRounding is the relative error of a short sum.
	sumRounding = 1e-15
	// unitRounding is the error of a sum of a hundred units.
	unitRounding = 1e-14
	// confidence is how many times the iterate a point must be to escape a certificate.
	confidence = 1e3
	// diverged is the size, in units, beyond which an iterate is no guide to where solutions lie.
	diverged = 1e6
	// purifications bounds the projections that clean a candidate.
	purifications = 2
	// tightShare is the share of its terms within which a ray is taken to run along a side.
	tightShare = 1e-4
)

// cutoffs are the shares of the largest component below which one is dropped.
var cutoffs = [...]float64{1e-6, 1e-9, 1e-12, 1e-15, 0}

// certify looks for a certificate in an iterate that has begun to diverge, and gives it to out.
func certify(out *outcome, k *newton, pt *point, r *residuals, f *floors) bool {
	if looksInfeasible(k.program, pt, r) {
		if out.certificate = findFarkas(k, pt, f); out.certificate != nil {
			out.status = problem.Infeasible
			return true
		}
	}
	if looksUnbounded(k.program, pt, r) {
		if out.certificate = findRay(k, pt); out.certificate != nil {
			out.status = problem.Unbounded
			return true
		}
	}
	return false
}

// dwarfs compares v with its image under a matrix of the given size, in equilibrated terms.
func (p *program) dwarfs(v, scale, image, imageScale []float64, size float64) bool {
	return p.largest(dense.MaxAbsProduct(image, imageScale))[0] <= suspicion*size*p.largest(dense.MaxAbsQuotient(v, scale))[0]
}

// outweighs reports whether a contradiction is far larger than what the residual
// r of its certificate could contribute, at a point the size of the iterate v or
// of a unit. Sums of terms of the given size can hide their own rounding from r.
func outweighs(contradiction float64, r, size, v, scale []float64, unit float64) bool {
	var doubt float64
	for i := range r {
		reach := min(max(math.Abs(v[i]), unit*scale[i]), diverged*unit*scale[i])
		doubt += (confidence*math.Abs(r[i]) + sumRounding*size[i]) * reach
	}
	return contradiction > doubt
}

// trim copies v without its components below a share of the largest, in equilibrated terms.
func trim(dst, v, scale []float64, cutoff float64) {
	var most float64
	for i := range v {
		most = max(most, math.Abs(v[i])/scale[i])
	}
	for i := range v {
		dst[i] = v[i] * indicator(math.Abs(v[i]) > cutoff*most*scale[i])
	}
}

// within reports whether every sum is negligible beside the size of its terms.
func within(sums, sizes []float64) bool {
	for i, sum := range sums {
		if !(math.Abs(sum) <= certificateError*sizes[i]) {
			return false
		}
	}
	return true
}

func sumOfMagnitudes(a, b []float64) float64 { return dense.AbsDot(a, b).Total() }
