package conic

// The homogeneous embedding gives the data a multiple τ, and the duality gap a slack κ with τκ = μ.
// Its solutions form a cone, so each iterate is divided by its τ. A step that changes τ by θ
// is then a plain step plus θ times the solution for the right-hand side (r, −2λ), which is as small as
// the residuals r. A problem without an optimum shows in iterates that grow along a certificate.

// advanceEmbedded takes Mehrotra's step, and returns its length. It takes none, and
// reports that it has arrived, if that would aim below the floor on μ.
func (t *stepper) advanceEmbedded(y *system, r *residuals, pt *point, floor float64) (length float64, arrived bool) {
	k, gap := y.cones, r.products+t.kappa
	mu := gap / (k.degree + 1)
	t.prepare(y, r, pt, mu)

	scale(t.aim, -2, k.lambda)
	slope := gap - 2*t.kappa + t.solve(y, &t.growth, r, 1, stepRefinements)

	scale(t.aim, -1, k.lambda)
	theta := -(gap - t.kappa + t.solve(y, &t.d, r, 1, guessRefinements)) / slope
	t.d.add(theta, &t.growth)
	mix(t.scaled.S, -1-2*theta, k.lambda, -1, t.scaled.Z)
	clear(t.scaled.S[:y.equalities])
	dKappa := -t.kappa * (1 + 2*theta)
	ofZ, ofMinusZ := k.rates(t.scaled.Z)
	reach := 1 / max(1, max(0, -dKappa/t.kappa, ofZ, ofMinusZ+1+2*theta)-theta)
	sigma := (1 - reach) * (1 - reach) * (1 - reach)
	if sigma*mu < floor {
		return 0, true
	}

	addScaled(t.scaled.S, theta, k.lambda)
	addScaled(t.scaled.Z, theta, k.lambda)
	k.aim(t.aim, sigma*mu, t.scaled)
	dKappa = sigma*mu - t.kappa - theta*(dKappa+theta*t.kappa)
	theta = -((1-sigma)*gap + dKappa + t.solve(y, &t.d, r, 1-sigma, stepRefinements)) / slope
	t.d.add(theta, &t.growth)
	addScaled(t.aim, -2*theta, k.lambda)
	dKappa -= 2 * theta * t.kappa
	t.complete(y, r, 1-sigma+theta)

	rate := max(0, -dKappa/t.kappa, t.rate(k)) - theta
	share := shareOfStep(min(1/max(rate, 1), reach))
	length = share / max(share, rate)
	t.tau *= 1 + length*theta
	t.kappa += length / (1 + length*theta) * dKappa
	t.move(k, pt, length/(1+length*theta), length/(1+length*theta))
	return length, false
}
