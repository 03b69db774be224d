package sensitivity_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
	"github.com/optlayer/optlayer/sensitivity"
)

const workshop = `maximize
  profit: 10 a + 8 b
subject to
  cutting: 7 a + 4 b <= 56
  sewing:  3 a + 5 b <= 45
  packing: 4 a + 3 b <= 48
end`

func analyseText(text string) (*sensitivity.Analysis, error) {
	model, err := modelfile.Read(strings.NewReader(text), "", modelfile.Options{})
	if err != nil {
		return nil, err
	}
	return sensitivity.Analyse(context.Background(), model, ipm.Settings{})
}

func Example() {
	analysis, err := analyseText(workshop)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("profit %.4f\n", analysis.Objective())
	for i, row := range analysis.Rows() {
		low, high, err := analysis.Range(sensitivity.RHS(i))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s is worth %.4f from %.2f to %.2f\n", row.Name, row.Price, low, high)
	}
	// Output:
	// profit 94.6087
	// cutting is worth 1.1304 from 36.00 to 79.91
	// sewing is worth 0.6957 from 24.00 to 70.00
	// packing is worth 0.0000 from 36.57 to +Inf
}

// Three constraints meet at this optimum. More of one alone is worth nothing, but less of it costs.
func ExampleAnalysis_OneSidedPrices() {
	analysis, err := analyseText("maximize 2 x + 3 y\nsubject to\none: x <= 1\ntwo: y <= 1\nboth: x + y <= 2\nend")
	if err != nil {
		log.Fatal(err)
	}
	up, down, err := analysis.OneSidedPrices(context.Background(), 2)
	fmt.Println(up, down, err)
	// Output: 0 2 <nil>
}

func ExampleAnalysis_Derivative() {
	analysis, err := analyseText(workshop)
	if err != nil {
		log.Fatal(err)
	}
	d, err := analysis.Derivative(context.Background(), sensitivity.RHS(0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("an hour more of cutting changes the plan by %.4f\n", d.Values)
	// Output: an hour more of cutting changes the plan by [0.2174 -0.1304]
}

func ExampleAnalysis_Sweep() {
	analysis, err := analyseText(workshop)
	if err != nil {
		log.Fatal(err)
	}
	pieces, err := analysis.Sweep(context.Background(), sensitivity.RHS(0), -10, 100)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range pieces {
		fmt.Printf("%.2f to %.2f: %s, slope %.4f\n", p.From, p.To, p.Status, p.Slope)
	}
	// Output:
	// -10.00 to 0.00: infeasible, slope NaN
	// 0.00 to 36.00: optimal, slope 2.0000
	// 36.00 to 79.91: optimal, slope 1.1304
	// 79.91 to 100.00: optimal, slope 0.0000
}

func ExampleNoOptimumError() {
	_, err := analyseText("minimize x\nsubject to\nlow: x <= 1\nhigh: x >= 2\nend")
	if none, ok := errors.AsType[*sensitivity.NoOptimumError](err); ok {
		fmt.Println(none.Solution.Status, none.Solution.Certificate != nil)
	}
	// Output: infeasible true
}
