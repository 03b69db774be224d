package costs

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/internal/files/table"
	"github.com/optlayer/optlayer/internal/testkit/traintest"
	"github.com/optlayer/optlayer/internal/train"
)

const (
	pickOne   = "Minimize\n cost: a + b + 9 c\nSubject To\n one: a + b + c = 1\nEnd\n"
	pickBest  = "Maximize\n gain: - a - b - 9 c\nSubject To\n one: a + b + c = 1\nEnd\n"
	quadratic = "Minimize\n cost: a + b + 9 c + [ 2 a^2 + 2 a * b + 3 b^2 ] / 2\nSubject To\n one: a + b + c = 1\nEnd\n"
	single    = "Minimize\n cost: a + [ a^2 ] / 2\nSubject To\n least: a >= -9\nBounds\n a free\nEnd\n"
)

// withoutACentralPath holds models that decide as pickOne does, but have no interior or can grow at no cost.
var withoutACentralPath = map[string]string{
	"pinned":      strings.Replace(pickOne, "End", " pinned: c + d <= 0\nEnd", 1),
	"zero demand": strings.Replace(pickOne, "End", " demand: c + d = 0\nEnd", 1),
	"two rows":    strings.Replace(pickOne, "= 1", "<= 1\n least: a + b + c >= 1", 1),
	"costless":    strings.Replace(pickOne, "End", " costless: d - e = 0\nEnd", 1),
	"split":       strings.Replace(pickOne, "End", " net: a - b - plus + minus = 0\nEnd", 1),
}

// history has costs of a and b that are far from linear in the feature f.
func history(count int, costUnit, featureUnit float64) string {
	rng, text := train.NewRand(1, train.ForData), "day,f,a,b\n"
	for day := range count {
		f := rng.NormFloat64()
		text += fmt.Sprintf("day %d,%g,%g,%g\n", day, featureUnit*f, costUnit*min(math.Exp(f), 8), costUnit*(1+0.2*rng.Float64()))
	}
	return text
}

func solve(t *testing.T, model, data string, ignore ...string) (*History, error) {
	in, err := Read(Files{Model: traintest.WriteFile(t, "m.lp", model), Data: table.Source{Path: traintest.WriteFile(t, "d.csv", data)}, Ignore: ignore})
	if err != nil {
		return nil, err
	}
	return Solve(t.Context(), in, traintest.Quiet())
}

func mustTrain(t *testing.T, model, data string, hidden int) *Result {
	return trainOn(t, traintest.Must(solve(t, model, data)), hidden)
}

func trainOn(t *testing.T, h *History, hidden int) *Result {
	options := h.DefaultOptions()
	options.Epochs = 10
	return traintest.Must(Train(t.Context(), h, hidden, options, traintest.NewSession(t)))
}

func TestGeneratedTaskBeatsLeastSquares(t *testing.T) {
	if testing.Short() {
		t.Skip("a whole training run; the other tests beat least squares on a smaller model")
	}
	h := traintest.Must(Solve(t.Context(), traintest.Must(Generate(1, nil)), traintest.Quiet()))
	if r := traintest.Must(Train(t.Context(), h, 0, h.DefaultOptions(), traintest.NewSession(t))); r.Regret > 0.75*r.RegretLeastSquares || r.FailedSamples > 0 {
		t.Errorf("the regret is %v, and that of least squares %v, with %d failed solves", r.Regret, r.RegretLeastSquares, r.FailedSamples)
	}
}

func TestGradients(t *testing.T) {
	models := map[string]string{"LP": pickOne, "QP": quadratic, "one variable": single}
	maps.Copy(models, withoutACentralPath)
	for name, model := range models {
		h := traintest.Must(solve(t, model, history(20, 1, 1)))
		for _, c := range []struct{ batch, hidden int }{{1, 0}, {1, 1}, {3, 1}, {3, 2}} {
			t.Run(fmt.Sprintf("%s %+v", name, c), func(t *testing.T) {
				rng := train.NewRand(1, train.ForStart)
				p := traintest.Must(h.newRegression(h.training)).fit(0).withHidden(c.hidden, rng)
				p.output.FillNormal(rng, 0.3)
				traintest.CheckGradient(t, traintest.Must(h.newJob(t.Context(), p, h.fitting, train.Options{Batch: c.batch, Smoothing: 1}, traintest.Whole(c.batch))))
			})
		}
	}
}

func TestUnitsAndSenseDoNotMatter(t *testing.T) {
	want := mustTrain(t, pickOne, history(200, 1, 1), 0)
	if want.Regret >= want.RegretLeastSquares || !slices.Equal(want.Ignored, []string{"day"}) || !slices.Equal(want.Costs, []string{"a", "b"}) {
		t.Errorf("got %+v", want)
	}
	for name, got := range map[string]*Result{
		"large":    mustTrain(t, strings.Replace(pickOne, "9", "9e9", 1), history(200, 1e9, 1e-6), 0),
		"small":    mustTrain(t, strings.Replace(pickOne, "9", "9e-9", 1), history(200, 1e-9, 1e12), 0),
		"in grams": mustTrain(t, strings.Replace(pickOne, "= 1", "= 1000", 1), history(200, 1, 1), 0),
		"maximise": mustTrain(t, pickBest, history(200, -1, 1), 0),
	} {
		if math.Abs(got.Regret/want.Regret-1) > 1e-3 || math.Abs(got.EpochLosses[9]/want.EpochLosses[9]-1) > 1e-3 {
			t.Errorf("%s: got the regret %v after the losses %v, want %v after %v", name, got.Regret, got.EpochLosses, want.Regret, want.EpochLosses)
		}
	}
}

// The training rows teach a = f and b = 5. Least squares then picks a for the first held-out row, at 7 for 5, and b for the second, rightly.
func TestRegretByHand(t *testing.T) {
	const data = "f,a,b\n1,1,5\n2,2,5\n3,3,5\n4,4,5\n6,6,5\n7,7,5\n8,8,5\n8,8,5\n1,7,5\n9,4,3\n"
	if r := mustTrain(t, pickOne, data, 0); math.Abs(r.RegretLeastSquares-2.0/8) > 1e-7 || math.Abs(r.RegretMeanCosts-3.0/8) > 1e-7 {
		t.Errorf("got %v and %v, want 2/8 and 3/8", r.RegretLeastSquares, r.RegretMeanCosts)
	}
	// The best a is −cost, at −cost²/2, and a miss of d costs d²/2.
	if r := mustTrain(t, single, data, 0); math.Abs(r.RegretLeastSquares-(36.0+25)/(49+16)) > 1e-3 {
		t.Errorf("got %v, want 61/65", r.RegretLeastSquares)
	}
}

func TestHeldOutRowsTeachNothing(t *testing.T) {
	lines := strings.SplitAfter(history(50, 1, 1), "\n")
	first := mustTrain(t, quadratic, strings.Join(lines, ""), 2)
	lines[50] = "last,100,50,70\n"
	if second := mustTrain(t, quadratic, strings.Join(lines, ""), 2); !slices.Equal(first.EpochLosses, second.EpochLosses) ||
		!reflect.DeepEqual(first.Validation, second.Validation) {
		t.Errorf("got %v, then %v", first.EpochLosses, second.EpochLosses)
	}
}

func TestAnUnboundedPredictionFallsBack(t *testing.T) {
	lines := strings.SplitAfter(history(50, 1, 1), "\n")
	lines[50] = "last,-100,1,2\n"
	if r := mustTrain(t, strings.Replace(pickOne, "= 1", ">= 1", 1), strings.Join(lines, ""), 0); r.FallbacksLeastSquares == 0 || !strings.Contains(r.Text(), "no optimum") {
		t.Errorf("got %+v", r)
	}
}

func TestLearnsWithoutACentralPath(t *testing.T) {
	for name, model := range withoutACentralPath {
		r := mustTrain(t, model, history(200, 1, 1), 0)
		if r.FailedSamples > 0 || r.UnverifiedGradients > 0 || r.Regret >= r.RegretLeastSquares {
			t.Errorf("%s: the regret is %v, and that of least squares %v, with %d failed solves and %d unverified gradients",
				name, r.Regret, r.RegretLeastSquares, r.FailedSamples, r.UnverifiedGradients)
		}
	}
}

func TestDatesAndRowNumbersAreNoFeatures(t *testing.T) {
	data := ",Date,note,f,a,b\n"
	for k := range 10 {
		data += fmt.Sprintf("%d,%d,text,%[1]d,%[1]d,5\n", k, 45383+k)
	}
	if h := traintest.Must(solve(t, pickOne, data)); !slices.Equal(h.featureNames, []string{"f"}) || !slices.Contains(h.Remarks, "Ignored columns (3): (column 1), Date, note") {
		t.Errorf("got %q", h.Remarks)
	}
}

func TestNumPysHeaderNamesACost(t *testing.T) {
	data := "# a,b,f\n"
	for k := range 10 {
		data += fmt.Sprintf("%d,5,%[1]d\n", k)
	}
	if h := traintest.Must(solve(t, pickOne, data+"# 1,2,3\n")); !slices.Equal(h.observed, []string{"a", "b"}) || !slices.Equal(h.featureNames, []string{"f"}) ||
		len(h.best) != 10 || !strings.Contains(h.Remarks[0], "row 12: looks like data") {
		t.Errorf("got %d rows and %q", len(h.best), h.Remarks)
	}
}

func TestSmallFilesCannotAskForVastMatrices(t *testing.T) {
	const count = maxQuadratic + 1
	wide := strings.Replace(pickOne, "9 c", strings.Join(table.Numbered("v", count), " + "), 1)
	features := "a," + strings.Join(table.Numbered("f", count), ",") + strings.Repeat("\n1"+strings.Repeat(",1", count), 10)
	for want, c := range map[string][2]string{
		"use fewer rows":     {wide, "f,a" + strings.Repeat("\n1,2", count)},
		"use fewer features": {wide, features},
		"variables in a QP":  {strings.Replace(wide, "\nSubject", " + [ a^2 ] / 2\nSubject", 1), history(10, 1, 1)},
	} {
		if _, err := solve(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBadInput(t *testing.T) {
	good := history(20, 1, 1)
	for _, c := range []struct{ model, data, ignore, want string }{
		{pickOne, history(9, 1, 1), "", "at least 10"},
		{pickOne, good + "x,1,,1\n", "", `row 22, column "a": is empty`},
		{pickOne, good + "x,1o,1,1\n", "", `row 22, column "f": is "1o"`},
		{pickOne, strings.Replace(good, "a,b", "y,z", 1), "", "some of a, b, c"},
		{pickOne, strings.Replace(good, "a,b", "a,f", 1), "", "columns 2 and 4"},
		{pickOne, "day,f,a,b\n" + strings.Repeat("x,1,2,3\n", 10) + ",10,20,30\n", "", "row 12: holds the sums"},
		{pickOne, good, "f", "no features"},
		{pickOne, good, "g", `no column "g"`},
		{strings.Replace(pickOne, "= 1", "= -1", 1), good, "", "infeasible"},
		{strings.Replace(pickOne, "= 1", ">= 1", 1), good + "x,1,-1,1\n", "", "row 22 of the data the model's status is unbounded"},
		{strings.Replace(pickOne, "End", "Binary\n a\nEnd", 1), good, "", "--relax"},
		{strings.Replace(pickOne, "End", " risk: [ a^2 + b^2 ] <= 1\nEnd", 1), good, "", "cones or quadratic constraints"},
	} {
		if _, err := solve(t, c.model, c.data, strings.Fields(c.ignore)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	for _, model := range []string{strings.Replace(pickOne, "9", "0.001", 1), strings.Replace(pickOne, "= 1", ">= 0", 1)} {
		if _, err := solve(t, model, good); !errors.Is(err, ErrNothingToLearn) {
			t.Errorf("%s: got %v, want ErrNothingToLearn", model, err)
		}
	}
}
