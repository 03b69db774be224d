package iterates

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

const (
	// thickness, relative to the box, keeps the segment between two opposite half-planes from rounding away.
	thickness = 1e-14
	// flat is the extent, relative to its distance from zero, below which a region is taken to have none.
	flat = 1e-6
	// horizon is how many times the size of the solution a corner may lie out and still be shown.
	horizon = 1e4
	// margin is the share of its extent that is left around what a frame shows.
	margin = 0.12
)

// halfPlane is normal·x ≤ limit.
type halfPlane struct {
	normal r2.Vec
	limit  float64
}

// halfPlanes returns the constraints of a problem in two variables.
func halfPlanes(p *ipm.Problem) (planes []halfPlane) {
	add := func(m mat.Matrix, lower, upper []float64) {
		normals := make([][2]float64, problem.Rows(m))
		for e := range problem.Entries(m) {
			normals[e.Row][e.Column] = e.Value
		}
		for side, limits := range [][]float64{lower, upper} {
			sign := float64(2*side - 1)
			for i, limit := range limits {
				if sign*limit < problem.Infinity {
					planes = append(planes, halfPlane{r2.Vec{X: sign * normals[i][0], Y: sign * normals[i][1]}, sign * limit})
				}
			}
		}
	}
	add(mat.NewDiagDense(2, []float64{1, 1}), p.L, p.U)
	add(p.A, p.B, p.B)
	add(p.G, p.HLower, p.H)
	return planes
}

// clip returns the corners of the part of a box that lies in every half-plane.
func clip(box r2.Box, planes ...halfPlane) []r2.Vec {
	corners := box.Vertices()
	for _, h := range planes {
		tolerance := thickness * r2.Norm(h.normal) * max(r2.Norm(box.Min), r2.Norm(box.Max))
		var kept []r2.Vec
		for k, from := range corners {
			to := corners[(k+1)%len(corners)]
			a, b := r2.Dot(h.normal, from)-h.limit, r2.Dot(h.normal, to)-h.limit
			if a <= tolerance {
				kept = append(kept, from)
			}
			if min(a, b) < -tolerance && max(a, b) > tolerance {
				kept = append(kept, r2.Add(from, r2.Scale(a/(a-b), r2.Sub(to, from))))
			}
		}
		corners = kept
	}
	return corners
}

// edge returns the part of a half-plane's boundary that lies in a box.
func (h halfPlane) edge(box r2.Box) []r2.Vec {
	if h.normal == (r2.Vec{}) {
		return nil
	}
	return clip(box, h, halfPlane{r2.Scale(-1, h.normal), -h.limit})
}

// frame returns a box around the point and the corners of the feasible region or,
// if that has none, around the point and a piece of every constraint.
func frame(planes []halfPlane, point r2.Vec) r2.Box {
	size := max(r2.Norm(point), 1)
	far := horizon * size
	isFar := func(v r2.Vec) bool { return !(r2.Norm(v) < far) }
	shown := clip(r2.NewBox(-2*far, -2*far, 2*far, 2*far), planes...)
	share := 0.5 + margin
	if len(shown) == 0 || slices.ContainsFunc(shown, isFar) {
		share += 4 * margin // to show how the constraints go on
	}
	if shown = slices.DeleteFunc(shown, isFar); len(shown) == 0 {
		for _, h := range planes {
			shown = append(shown, r2.Scale(h.limit/r2.Norm2(h.normal), h.normal))
		}
	}
	box := r2.Box{Min: point, Max: point}
	for _, v := range slices.DeleteFunc(shown, isFar) {
		box.Min = r2.Vec{X: min(box.Min.X, v.X), Y: min(box.Min.Y, v.Y)}
		box.Max = r2.Vec{X: max(box.Max.X, v.X), Y: max(box.Max.Y, v.Y)}
	}

	// An axis along which there is nothing to show takes the other's extent.
	visible := func(length float64) float64 {
		if length <= flat*max(r2.Norm(box.Min), r2.Norm(box.Max)) {
			return 0
		}
		return length
	}
	width, height := visible(box.Size().X), visible(box.Size().Y)
	return around(box.Center(), r2.Scale(share, r2.Vec{X: cmp.Or(width, height, size), Y: cmp.Or(height, width, size)}))
}

func around(centre, reach r2.Vec) r2.Box {
	return r2.Box{Min: r2.Sub(centre, reach), Max: r2.Add(centre, reach)}
}
