package accuracy

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/ipm"
)

var (
	seedCount = flag.Int("seeds", 0, "batches for each family and transformation (default 12, or 4 with -short)")
	firstSeed = flag.Int("first-seed", 0, "the seed of the first batch")
)

const (
	// Flagged results, and results skipped as too near a kink, must each stay below this share of a family.
	rare = 0.01
	// mostShown is the number of seeds that a failure describes.
	mostShown = 3
)

func seeds() (all []int) {
	count := *seedCount
	if count == 0 {
		count = 3 * len(layouts)
		if testing.Short() {
			count = len(layouts)
		}
	}
	for k := range count {
		all = append(all, *firstSeed+k)
	}
	return all
}

// family draws problems of one kind.
type family func(r source) *sample

// drawBatch returns 3 or 4 samples, or now and then enough to fill one group of lanes and start another.
func drawBatch(seed int, l layout, draw family, changes ...change) []*sample {
	samples := make([]*sample, []int{3, 4, 3, 4, 3, 4, 9}[seed%7])
	for i := range samples {
		r := newSource(seed, i, l)
		samples[i] = draw(r)
		for _, apply := range changes {
			apply(samples[i], r)
		}
		l.store(&samples[i].Problem)
	}
	return samples
}

// tally counts results. Each sample gives one on each route.
type tally struct{ total, notOptimal, missed, flagged, skipped int }

func (c *tally) add(other tally) {
	*c = tally{c.total + other.total, c.notOptimal + other.notOptimal, c.missed + other.missed, c.flagged + other.flagged, c.skipped + other.skipped}
}

func (c tally) String() string {
	return fmt.Sprintf("of %d: %d not optimal, %d unflagged misses, %d flagged, %d at a kink", c.total, c.notOptimal, c.missed, c.flagged, c.skipped)
}

// holdFamily demands that every result is optimal, that it is right or flagged, and that few are flagged.
func holdFamily(t *testing.T, draw family, transformations []transformation) {
	t.Helper()
	holdSmoothedFamily(t, 0, draw, transformations)
}

func holdSmoothedFamily(t *testing.T, kappa float64, draw family, transformations []transformation) {
	t.Helper()
	var sum tally
	for _, tr := range transformations {
		t.Run(tr.name, func(t *testing.T) { sum.add(holdTransformed(t, kappa, draw, tr.changes)) })
	}
	if few := rare * float64(sum.total); sum.total > 0 && float64(max(sum.flagged, sum.skipped)) >= few {
		t.Errorf("%v; want under %g flagged, and as few at a kink", sum, few)
	} else {
		t.Log(sum)
	}
}

func holdTransformed(t *testing.T, kappa float64, draw family, changes []change) (count tally) {
	t.Helper()
	var faults, flags []string
	for _, seed := range seeds() {
		l := layouts[seed%len(layouts)]
		samples := drawBatch(seed, l, draw, changes...)
		var results [][]result
		for _, route := range routes {
			results = append(results, route.run(t, samples, l.shared, kappa))
		}
		shownFaults, shownFlags := len(faults), len(flags)
		for i, s := range samples {
			want, err := s.answer()
			if err != nil {
				t.Fatalf("seed %d, sample %d: %v", seed, i, err)
			}
			for k, route := range routes {
				r := &results[k][i]
				miss := r.miss(want)
				where := fmt.Sprintf("seed %d (%v), sample %d, %s: %s", seed, l, i, route.name, miss)
				switch count.total++; {
				case r.status != ipm.Optimal:
					count.notOptimal, faults = count.notOptimal+1, append(faults, where)
				case want.Margin < rounding:
					count.skipped++
				case r.flagged:
					count.flagged, flags = count.flagged+1, append(flags, where+" (flagged)")
				case miss != "":
					count.missed, faults = count.missed+1, append(faults, where)
				}
			}
		}
		faults, flags = faults[:min(len(faults), shownFaults+1, mostShown)], flags[:min(len(flags), shownFlags+1, mostShown)]
	}
	if summary := strings.Join(append(append([]string{count.String()}, faults...), flags...), "\n"); len(faults) > 0 {
		t.Error(summary)
	} else if count.flagged+count.skipped > 0 {
		t.Log(summary)
	}
	return count
}
