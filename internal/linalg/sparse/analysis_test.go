package sparse

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"
)

// countByElimination counts a factor by eliminating a dense table of edges.
func countByElimination(s system, order []int32) (entries int, flops float64) {
	n := len(order)
	rank, edge := make([]int, n), make([]bool, n*n)
	for i, v := range order {
		rank[v] = i
	}
	s.forEach(func(_, i, j int) { edge[min(rank[i], rank[j])*n+max(rank[i], rank[j])] = true })
	for j := range n {
		var rows []int
		for i := j + 1; i < n; i++ {
			if edge[j*n+i] {
				for _, k := range rows {
					edge[k*n+i] = true
				}
				rows = append(rows, i)
			}
		}
		entries += len(rows) + 1
		flops += float64((len(rows) + 1) * (len(rows) + 1))
	}
	return entries, flops
}

func TestOrdersAreCountedExactly(t *testing.T) {
	for _, s := range smallSystems() {
		g := newGraph(s.lower, s.positive)
		for _, goal := range []goal{leastDegree, leastFill} {
			tree, err := tryOrder(t.Context(), g, freeRoles(g), goal, math.MaxInt)
			if err != nil {
				t.Fatal(err)
			}
			if nodes := slices.Compact(slices.Sorted(slices.Values(tree.order))); len(nodes) != g.Rows || len(tree.order) != g.Rows {
				t.Fatalf("%s: the order is not a permutation", s.name)
			}
			if o, _ := orderByMinimumDegree(t.Context(), g, freeRoles(g), goal, math.MaxInt); o.least > tree.entries {
				t.Errorf("%s: at least %d entries were promised, and there are %d", s.name, o.least, tree.entries)
			}
			if entries, flops := countByElimination(s, tree.order); entries != tree.entries || flops != tree.flops {
				t.Errorf("%s: %d entries and %g flops, want %d and %g", s.name, tree.entries, tree.flops, entries, flops)
			}
		}
	}
}

func TestTreesDoNotFill(t *testing.T) {
	r, rows := newRand(), make([][]int32, 500)
	for v := 1; v < len(rows); v++ {
		rows[v] = []int32{r.Int32N(int32(v))}
	}
	if got, want := systemOf("tree", len(rows), rows).analyse(t).Entries(), 2*len(rows)-1; got != want {
		t.Errorf("%d entries, want %d", got, want)
	}
}

func TestGridFillsLessThanItsBand(t *testing.T) {
	const side = 60
	if got, band := gridSystem(side).analyse(t).Entries(), side*side*side; got > band/2 {
		t.Errorf("%d entries, against %d in the band", got, band)
	}
}

func TestDenseColumnsDoNotFill(t *testing.T) {
	for _, every := range []int{1, 20} { // set aside, and merely long
		s := borderedSystem(5000, 4, every)
		if got := s.analyse(t).Entries(); got > 10*s.lower.Rows {
			t.Errorf("columns in every %d rows: %d entries for %d nodes", every, got, s.lower.Rows)
		}
	}
}

func TestVariablesGoFirst(t *testing.T) {
	for _, s := range []system{gridSystem(12), controlSystem(12, 4, 30), randomSystem("lp", newRand(), 900, 500, 0, 0.01)} {
		if last := slices.Max(s.analyse(t).tree.order[:s.positive]); int(last) >= s.positive {
			t.Errorf("%s: row %d is eliminated before a variable", s.name, last)
		}
	}
}

func TestDearNormalEquationsAreAvoided(t *testing.T) {
	s := randomSystem("tall", newRand(), 100, 1500, 0, 0.02)
	if got := s.analyse(t).Entries(); got > s.lower.Rows+len(s.lower.Index)+100*100/2 {
		t.Errorf("%d entries: more than eliminating the rows first", got)
	}
}

func TestLimitIsExact(t *testing.T) {
	s := gridSystem(12)
	entries := s.analyse(t).Entries()
	if _, err := Analyse(t.Context(), s.lower, s.positive, entries); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := Analyse(t.Context(), s.lower, s.positive, entries/2); !errors.Is(err, ErrTooLarge) {
		t.Errorf("over the limit: error %v", err)
	}
}

// expander is a random graph. It has no small separators, so its factor is nearly dense.
func expander() system {
	r, rows := newRand(), make([][]int32, 6000)
	for v := 1; v < len(rows); v++ {
		for range 5 {
			rows[v] = append(rows[v], r.Int32N(int32(v)))
		}
	}
	return systemOf("expander", len(rows), rows)
}

func TestRefusalTakesLittleMemory(t *testing.T) {
	s := expander()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Analyse(t.Context(), s.lower, s.positive, 1e6)
	runtime.ReadMemStats(&after)
	if !errors.Is(err, ErrTooLarge) {
		t.Errorf("error %v", err)
	}
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 200*uint64(len(s.lower.Index)) {
		t.Errorf("%d bytes for %d entries", bytes, len(s.lower.Index))
	}
}

func TestAnalyseStopsWhenCancelled(t *testing.T) {
	s := gridSystem(12)
	if _, err := Analyse(&countdown{Context: t.Context()}, s.lower, s.positive, math.MaxInt); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestHopelessOrderIsGivenUp(t *testing.T) {
	s := expander()
	g := newGraph(s.lower, s.positive)
	whole, _ := orderByMinimumDegree(t.Context(), g, freeRoles(g), leastDegree, math.MaxInt)
	part, _ := orderByMinimumDegree(t.Context(), g, freeRoles(g), leastDegree, whole.entries/4)
	if part.least <= whole.entries/4 || part.steps > whole.steps*3/4 {
		t.Errorf("%d steps of %d to show %d entries of %d", part.steps, whole.steps, part.least, whole.entries)
	}
}

func TestContextIsPolledByWork(t *testing.T) {
	s := expander()
	g := newGraph(s.lower, s.positive)
	ctx := &countdown{Context: t.Context(), looks: math.MaxInt}
	c, err := tryOrder(ctx, g, freeRoles(g), leastDegree, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	if looks, work := math.MaxInt-ctx.looks, c.steps+c.entries; looks < work/(2*pollSteps) {
		t.Errorf("%d looks in %d steps", looks, work)
	}
}

func TestOrderThatFitsIsNotGivenUp(t *testing.T) {
	s := expander()
	g := newGraph(s.lower, s.positive)
	free, _ := tryOrder(t.Context(), g, freeRoles(g), leastDegree, math.MaxInt)
	tight, _ := tryOrder(t.Context(), g, freeRoles(g), leastDegree, free.entries)
	if !slices.Equal(tight.order, free.order) {
		t.Errorf("%d entries are refused as %d", free.entries, tight.entries)
	}
}

func TestTilesAreChosenByTheirPadding(t *testing.T) {
	for _, c := range []struct {
		system
		padding float64
		want    bool
	}{
		{controlSystem(12, 4, 30), 1.1, true},
		{controlSystem(10, 3, 30), 1.1, false},
		{controlSystem(10, 3, 30), 2, true},
		{gridSystem(12), 3, false},
		{largeSystem(), math.Inf(1), false}, // whose columns are long
	} {
		a := c.analyse(t)
		if got := chooseTiling(a.graph, a.tree, c.padding) != nil; got != c.want {
			t.Errorf("%s of order %d, within a padding of %g: tiled is %t", c.name, c.lower.Rows, c.padding, got)
		}
	}
}
