package ipm

// Settings steers a solve. The zero value is the default.
type Settings struct {
	// Tolerance bounds the relative residuals and gap of an optimal solution. Zero means 1e-8.
	Tolerance float64
	// MaxIterations bounds the iterations of the whole solve. Zero means 500.
	MaxIterations int
	// Smoothing κ > 0 asks for the point of the central path at which each
	// slack times its multiplier is κ. That point is smooth in the data.
	Smoothing float64
	// Progress, if set, is called at the starting point and after each iteration.
	Progress func(Iteration)
}

// Iteration describes an iterate to [Settings.Progress].
type Iteration struct {
	// Number counts the iterations so far.
	Number    int
	Objective float64
	// Primal, Dual and Gap are the relative errors that the tolerance bounds.
	Primal, Dual, Gap float64
	// Mu is the mean of slack times multiplier.
	Mu float64
	// Step is the share of the Newton step that led here.
	Step float64
}
