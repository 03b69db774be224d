package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const assets, features, factors = 12, 4, 2

// market makes up returns, in per cent: a signal in the features, common factors, and each asset's own noise.
type market struct {
	rng              *rand.Rand
	signal, loadings *mat.Dense
}

func newMarket() *market {
	m := &market{rng: rand.New(rand.NewPCG(1, 2))}
	m.signal, m.loadings = m.normal(features, assets, 0.3), m.normal(factors, assets, 2)
	return m
}

func (m *market) normal(rows, cols int, deviation float64) *mat.Dense {
	values := mat.NewDense(rows, cols, nil)
	values.Apply(func(int, int, float64) float64 { return deviation * m.rng.NormFloat64() }, values)
	return values
}

// days holds a row for each day: what is seen and held in the morning, and the returns that follow.
type days struct{ seen, held, returns *mat.Dense }

func (m *market) draw(count int) days {
	d := days{m.normal(count, features, 1), mat.NewDense(count, assets, nil), m.normal(count, assets, 1)}
	var expected, common mat.Dense
	expected.Mul(d.seen, m.signal)
	common.Mul(m.normal(count, factors, 1), m.loadings)
	d.returns.Add(d.returns, &expected)
	d.returns.Add(d.returns, &common)
	d.held.Apply(func(int, int, float64) float64 { return m.rng.ExpFloat64() }, d.held)
	for _, row := range rows(d.held) {
		floats.Scale(1/floats.Sum(row), row)
	}
	return d
}

// utility is the mean of what some portfolios earn on those days, less risk and trading costs.
func (d days) utility(portfolios [][]float64) (mean float64) {
	for day, w := range portfolios {
		earned := floats.Dot(w, d.returns.RawRowView(day))
		mean += (earned - aversion*earned*earned - fee*floats.Distance(w, d.held.RawRowView(day), 1)) / float64(len(portfolios))
	}
	return mean
}

func (d days) covariance() *mat.SymDense {
	covariance := new(mat.SymDense)
	stat.CovarianceMatrix(covariance, d.returns, nil)
	return covariance
}

// largestRisk returns the largest standard deviation among the returns of some portfolios.
func largestRisk(covariance mat.Matrix, portfolios [][]float64) (largest float64) {
	for _, w := range portfolios {
		shares := mat.NewVecDense(assets, w)
		largest = max(largest, math.Sqrt(mat.Inner(shares, covariance, shares)))
	}
	return largest
}

func rows(m *mat.Dense) [][]float64 {
	return slices.Collect(slices.Chunk(m.RawMatrix().Data, m.RawMatrix().Cols))
}
