package engine

import (
	"fmt"
	"os"
	"strconv"
)

func knob(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv("K_"+name), 64); err == nil {
		return f
	}
	return v
}

var debug = knob("debug", 0) > 0

func (s *Solver) trace(w string) {
	if debug {
		fmt.Printf("%s%3d %.9e p %.1e d %.1e g %.1e c %.1e mu %.1e | %.1e %.1e  %.3f %.3f  %.0e %.0e tau %.0e %v\n", w, s.outcomes[0].iterations, s.objective[0], s.primal[0], s.dual[0], s.gap[0], s.complementarity[0], s.mu[0], s.primalSize[0], s.dualSize[0], s.primalStep[0], s.dualStep[0], s.rho, s.delta, s.tau, s.careful)
	}
}
