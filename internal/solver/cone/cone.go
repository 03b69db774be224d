// Package cone holds the sets in which slacks s and multipliers z may lie: the
// orthant, the second-order cone and the semidefinite cone. Each is the cone of
// squares of a product ∘ with an identity e, so its elements have eigenvalues,
// and one iteration serves them all.
//
// A cone keeps two things. Its scaling W is that of Nesterov and Todd, which
// takes an interior pair to one point, λ = W⁻ᵀs = Wz; the Newton system holds Θ = WᵀW.
// Its face is where a complementary pair lies. There ds = −Θdz too, with a Θ that is
// zero where z is positive, infinite where s is, and the ratio of s to z in between.
package cone

import (
	"slices"

	"github.com/optlayer/optlayer/internal/linalg/dense"
)

// Pair is a slack and its multiplier, or one vector for each.
type Pair struct{ S, Z []float64 }

// Cone is one of those sets. Every vector has its length, and dst may be an argument.
type Cone interface {
	// Identity sets dst = e. Its squared length counts the products that μ is the mean of.
	Identity(dst []float64)
	// Trim zeroes the entries of v that are below a threshold, and those that the cone then forbids.
	Trim(v []float64, threshold float64)
	// Contains reports whether v lies in the cone, even if its entries are off by a share of themselves.
	Contains(v []float64, doubt float64) bool

	// Scale finds W for p, and sets lambda. It fails unless p is interior. Scaled is
	// empty, or is p under the last W, in which small eigenvalues keep more digits.
	Scale(lambda []float64, p, scaled Pair) bool
	// ScaleSlack sets dst = W⁻ᵀv.
	ScaleSlack(dst, v []float64)
	// UnscaleForce sets dst = W⁻¹v.
	UnscaleForce(dst, v []float64)
	// Aim sets dst to the sum of the scaled steps in s and z that takes their product
	// to target·e: λ∘(λ + dst) = target·e − guess.S∘guess.Z. It is not one of the guess.
	Aim(dst []float64, target float64, guess Pair)
	// Rate returns the least r for which rλ + d is in the cone: a step along d ends at 1/r.
	Rate(d []float64) float64
	// Rates estimates those of d and of −d.
	Rates(d []float64) (forward, backward float64)

	// Project splits z − ρs into its positive and negative parts, which become the
	// complementary pair p, and keeps their face. The ratio ρ is that of z to s in the earlier pair.
	Project(p, earlier Pair, usualRatio float64)
	// Stiffen sets W so that WᵀW is the face's Θ, with stand-ins for zero and infinity.
	Stiffen(ends Ends)
	// Defect zeroes both vectors where the face's Θ is infinite, and adds Θdz to v elsewhere.
	Defect(v, dz []float64)
	// Untie finds the face's eigenvalues whose slack and force are both below their
	// floors, makes them slacks as large as the floor, and reports whether there were any.
	Untie(floors Pair) bool
}

// nearUsual limits a ratio that several eigenvalues share. If all are forces, that
// of an iterate grows without bound, and would take the least of them for a slack.
func nearUsual(ratio, usual float64) float64 {
	const leeway = 1e3
	return min(max(ratio, usual/leeway), usual*leeway)
}

// untie is Untie for eigenvalues that are each a force or minus a slack. They mix all rows, so the highest floors count.
func untie(eigenvalues []float64, floors Pair) (tied bool) {
	force, slack := slices.Max(floors.Z), slices.Max(floors.S)
	for i, v := range eigenvalues {
		if v <= force && -v <= slack {
			eigenvalues[i], tied = -slack, true
		}
	}
	return tied
}

// Ends are the Θ that stand in for zero and infinity: Unit·Share and Unit/Share.
type Ends struct{ Unit, Share float64 }

// Explicit is a cone whose W is symmetric and quick to apply, so that its rows can stay in the Newton system.
type Explicit interface {
	Cone
	// MulW sets dst = Wv.
	MulW(dst, v []float64)
}

// Condenser is a cone whose rows F can be eliminated from the Newton system.
type Condenser interface {
	Cone
	// Bind gives it F, which it goes on reading.
	Bind(f *Columns)
	// Scaled returns W⁻ᵀF, in memory of its own.
	Scaled() dense.Matrix
	// Condense adds FᵀΘ⁻¹F to the upper triangle of h, and may spoil the lower.
	Condense(h dense.Matrix)
}

// Columns is a sparse matrix without empty columns. Column j has the entries from Start[j] up to Start[j+1].
type Columns struct {
	Start, Row []int32
	Value      []float64
}

// Count returns the number of columns.
func (c *Columns) Count() int { return len(c.Start) - 1 }

func clearMatrix(a dense.Matrix) {
	if a.Rows > 0 && a.Stride == dense.Padded(a.Cols) { // its rows fill their cache lines
		clear(a.Data[:(a.Rows-1)*a.Stride+a.Cols])
		return
	}
	for i := range a.Rows {
		clear(a.Row(i))
	}
}
