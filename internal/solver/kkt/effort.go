package kkt

// laneGain is how many times faster a sparse factor serves a sample in lanes.
const laneGain = 4

// IterationEffort estimates what the factor and the solves of an iteration take
// for each sample, in units of one operation of a dense matrix product.
func (m *Matrices) IterationEffort() float64 {
	if m.formulation == nullSpace {
		return nullSpaceShare * m.work.iteration()
	}
	return m.work.iteration() / m.gain()
}

// ComplianceEffort estimates in the same units what it takes to find some of the rows of a [Compliance] of so many entries.
func (m *Matrices) ComplianceEffort(rows float64, entries int) float64 {
	k, equalities := float64(entries), float64(m.Equalities)
	if m.isTabulable() {
		return k * (equalities*(equalities+2*k) + 2*vectorEffort*k)
	}
	return min(rows, k) * m.work.solve / m.gain()
}

// KeepsCompliance reports whether no row of a [Compliance] of so many entries is found twice.
func (m *Matrices) KeepsCompliance(entries int) bool {
	return m.isTabulable() || entries*entries <= keptFloats
}

// IsSparse reports whether the system is factored as a sparse matrix.
func (m *Matrices) IsSparse() bool { return m.formulation == augmented }

func (m *Matrices) gain() float64 {
	if m.IsSparse() && m.Width > 1 {
		return laneGain
	}
	return 1
}
