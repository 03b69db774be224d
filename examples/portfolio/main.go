// Portfolio trains a small network that forecasts returns for a layer which rebalances a portfolio.
// The layer pays trading costs, and learns its own factor model of risk. Both are trained on the
// utility that results, within a limit on the risk that past returns show. The parameters are then
// saved, and answer requests without a graph.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/optlayer/optlayer/model"
)

const (
	aversion = 0.3 // to the square of a day's return
	fee      = 0.1 // for each unit that is traded
	mostRisk = 0.7 // the standard deviation that a portfolio may have had in the past
)

// rebalancing measures the limit by a fixed covariance, since training could loosen a learned one.
func rebalancing(covariance mat.Matrix) (*model.Program, error) {
	m := model.New()
	w, held := m.Variable("w", assets), m.Parameter("held", assets)
	forecast, loadings := m.Parameter("forecast", assets), m.Parameter("loadings", factors, assets)
	risk := model.SumSquares(loadings.Mul(w)).Add(m.Parameter("variances", assets).Dot(model.Square(w)))
	m.Maximise(forecast.Dot(w), risk.Scale(-aversion), model.Norm1(w.Sub(held)).Scale(-fee))
	m.Require("budget", w.Sum().Equal(model.Scalar(1)))
	m.Require("long only", w.AtLeast(model.Scalar(0)))
	m.Require("risk", model.QuadForm(w, model.Matrix(covariance)).AtMost(model.Scalar(mostRisk*mostRisk)))
	return m.Compile()
}

func main() {
	folder, err := os.MkdirTemp("", "portfolio")
	if err == nil {
		_, _, _, err = run(filepath.Join(folder, "parameters.npz"), 400)
		os.RemoveAll(folder)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// run trains, saves, reloads, and returns the utility on fresh days of holding on and
// of rebalancing, and the largest risk that it advised.
func run(path string, steps int) (holding, trading, risk float64, err error) {
	market := newMarket()
	covariance := market.draw(2000).covariance()
	program, err := rebalancing(covariance)
	if err != nil {
		return 0, 0, 0, err
	}
	if err := train(program, market, steps, path); err != nil {
		return 0, 0, 0, err
	}
	adviser, err := load(program, path)
	if err != nil {
		return 0, 0, 0, err
	}
	fresh := market.draw(5000)
	advice, err := adviser.advise(context.Background(), fresh.seen, fresh.held)
	if err != nil {
		return 0, 0, 0, err
	}
	holding, trading = fresh.utility(rows(fresh.held)), fresh.utility(advice)
	fmt.Printf("held:    %.2f\nadvised: %.2f\n", fresh.held.RawRowView(0), advice[0])
	fmt.Printf("mean utility, holding on and rebalancing: %.3f %.3f\n", holding, trading)
	risk = largestRisk(covariance, advice)
	fmt.Printf("largest risk, holding on and rebalancing: %.3f %.3f\n", largestRisk(covariance, rows(fresh.held)), risk)
	return holding, trading, risk, nil
}
