package model

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// term is weight·θ·x, in one entry of an expression. The entries of all
// parameters are numbered from 1, and so are the unknowns; 0 stands for a factor of 1.
type term struct {
	entry, unknown, parameter int
	weight                    float64
}

// terms is a sum. Those of an expression are tidy: sorted, merged, and none zero.
// So a zero entry takes no room, and a sparse matrix stays sparse.
type terms []term

func compareTerms(a, b term) int {
	switch {
	case a.entry != b.entry:
		return cmp.Compare(a.entry, b.entry)
	case a.unknown != b.unknown:
		return cmp.Compare(a.unknown, b.unknown)
	}
	return cmp.Compare(a.parameter, b.parameter)
}

// tidy works in place.
func (ts terms) tidy() terms {
	slices.SortFunc(ts, compareTerms)
	merged := ts[:0]
	for _, t := range ts {
		if last := len(merged) - 1; last >= 0 && compareTerms(merged[last], t) == 0 {
			merged[last].weight += t.weight
		} else {
			merged = append(merged, t)
		}
	}
	return merged.withoutZeros()
}

func (ts terms) withoutZeros() terms {
	return slices.DeleteFunc(ts, func(t term) bool { return t.weight == 0 })
}

// span returns the terms of the entries from first up to end.
func (ts terms) span(first, end int) terms {
	ts = ts[sort.Search(len(ts), func(k int) bool { return ts[k].entry >= first }):]
	count := sort.Search(len(ts), func(k int) bool { return ts[k].entry >= end })
	return ts[:count:count]
}

func (ts terms) of(entry int) terms { return ts.span(entry, entry+1) }

// withRoom doubles a list that is full. Append grows a long one by a quarter, and would spend most of a compilation copying.
func (ts terms) withRoom(more int) terms {
	if cap(ts)-len(ts) >= more {
		return ts
	}
	return append(make(terms, 0, 2*len(ts)+more), ts...)
}

// shifted appends src to ts, moved by some entries.
func (ts terms) shifted(src terms, by int) terms {
	ts = ts.withRoom(len(src))
	for _, t := range src {
		t.entry += by
		ts = append(ts, t)
	}
	return ts
}

// placed appends a multiple of src to ts, all in one entry.
func (ts terms) placed(src terms, entry int, factor float64) terms {
	ts = ts.withRoom(len(src))
	for _, t := range src {
		t.entry, t.weight = entry, t.weight*factor
		ts = append(ts, t)
	}
	return ts
}

// times returns the tidy terms of one entry times a coefficient. Only one of the two may hold parameters.
func (ts terms) times(coefficient terms) (product terms) {
	for _, t := range ts {
		for _, a := range coefficient {
			product = append(product, term{0, t.unknown, t.parameter + a.parameter, t.weight * a.weight})
		}
	}
	return product.tidy()
}

// moved returns a tidy copy with each entry in a new place.
func (ts terms) moved(to func(entry int) int) terms {
	moved := slices.Clone(ts)
	for k := range moved {
		moved[k].entry = to(moved[k].entry)
	}
	return moved.tidy()
}

// split divides the tidy terms of one entry into those without an unknown and the rest.
func (ts terms) split() (known, unknown terms) {
	count := 0
	for count < len(ts) && ts[count].unknown == 0 {
		count++
	}
	return ts[:count:count], ts[count:]
}

// runs yields the terms that share an entry and an unknown. Each run is the coefficient of that unknown.
func (ts terms) runs() iter.Seq[terms] {
	return func(yield func(terms) bool) {
		for len(ts) > 0 {
			count := 1
			for count < len(ts) && ts[count].entry == ts[0].entry && ts[count].unknown == ts[0].unknown {
				count++
			}
			if !yield(ts[:count:count]) {
				return
			}
			ts = ts[count:]
		}
	}
}

// firstParameter returns one of the parameters, or 0 if there is none.
func (ts terms) firstParameter() int {
	for _, t := range ts {
		if t.parameter != 0 {
			return t.parameter
		}
	}
	return 0
}

// constant returns the number among the tidy terms of one entry.
func (ts terms) constant() float64 {
	if len(ts) == 0 || ts[0].unknown != 0 || ts[0].parameter != 0 {
		return 0
	}
	return ts[0].weight
}

// isMultiple reports whether the sum is a single unknown times a number.
func (ts terms) isMultiple() bool { return len(ts) == 1 && ts[0].unknown != 0 && ts[0].parameter == 0 }
