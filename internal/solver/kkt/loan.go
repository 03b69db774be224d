package kkt

import "github.com/optlayer/optlayer/internal/linalg/dense"

// Loan is storage that one goroutine lends to each of its pairs in turn, for the
// V and VᵀV of a factored system. It stays in the cache, where a batch with a
// copy for each sample would run at the speed of main memory. It saves no allocation.
type Loan struct{ columns, gram dense.Matrix }

// debt is how a pair stands with a loan.
type debt struct {
	offered, loan *Loan
	isRepaid      bool // from then on solves do without V, whether or not it is formed again
	lacksV        bool
}

// Borrow lets the Formulate that comes next use l.
func (m *Matrices) Borrow(l *Loan) { m.offered = l }

// takeLoan accepts the offer, if there is one.
func (m *Matrices) takeLoan() {
	if m.loan = m.offered; m.loan != nil {
		m.swapWithLoan()
	}
}

// Repay ends a loan. The factor of a system stays good, but another
// factorisation has to form V again.
func (m *Matrices) Repay() {
	if m.offered = nil; m.loan == nil {
		return
	}
	m.swapWithLoan()
	m.debt = debt{isRepaid: true, lacksV: true}
	// Reserved now, since it is the numbers that decide whether they will be needed.
	m.columns.Resize(m.N, m.M)
	m.gram.Resize(m.M, m.M)
}

func (m *Matrices) swapWithLoan() {
	m.columns, m.loan.columns = m.loan.columns, m.columns
	m.gram, m.loan.gram = m.loan.gram, m.gram
}
