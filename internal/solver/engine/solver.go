package engine

// Solver is what one goroutine needs to work on instances. The zero value is ready.
type Solver struct {
	*Instance
	treated  bool   // whether the search for forced sides has had its say on feasibility
	admitted scalar // the lanes whose problem fits the instance

	residuals residuals
	accuracy  accuracy
	exactness exactness
	stepper   stepper
	regulator regulator
	progress  progress
	refiner   refiner
	run       run
	searcher  searcher

	best      point // of all runs, at width 1
	bestError float64

	stops  []stop
	helper *helper // made when first needed

	laidOut layout
	memory  arena
	scratch scratch
	only    [1]attempt
}

// layout holds the sizes that the solver's vectors depend on.
type layout struct{ variables, rows, sides, width int }

// attach points s at an instance and sizes its parts for it.
func (s *Solver) attach(in *Instance) {
	p := &in.program
	s.Instance, p.scratch, in.newton.refiner = in, &s.scratch, &s.refiner
	sizes := layout{p.n, p.m, p.count(), p.width}
	if s.laidOut == sizes {
		return
	}
	s.laidOut = sizes
	s.memory.layOut(func() {
		s.residuals.layOut(&p.sides, &s.memory)
		s.accuracy.layOut(&p.sides, &s.memory)
		s.exactness.layOut(&p.sides, &s.memory)
		s.stepper.layOut(&p.sides, &s.memory)
		s.refiner.layOut(&p.sides, &s.memory)
		s.best.layOut(&p.sides, &s.memory)
	})
}
