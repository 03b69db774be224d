package lu

import (
	"iter"
	"slices"
)

const none = -1

// buckets groups rows or columns by their number of entries, in doubly linked
// lists. One with no entries is in no list.
type buckets struct {
	first                 []int // by count
	next, previous, count []int // by item
	members               int
}

func newBuckets(items, mostEntries int) *buckets {
	return &buckets{
		first: slices.Repeat([]int{none}, mostEntries+1),
		next:  make([]int, items), previous: make([]int, items), count: make([]int, items),
	}
}

func (b *buckets) set(item, count int) {
	if old := b.count[item]; old > 0 {
		b.members--
		next, previous := b.next[item], b.previous[item]
		if next != none {
			b.previous[next] = previous
		}
		if previous != none {
			b.next[previous] = next
		} else {
			b.first[old] = next
		}
	}
	if b.count[item] = count; count > 0 {
		b.members++
		next := b.first[count]
		b.first[count], b.next[item], b.previous[item] = item, next, none
		if next != none {
			b.previous[next] = item
		}
	}
}

// with yields the items that have count entries. The caller may remove the one that it was given.
func (b *buckets) with(count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for item := b.first[count]; item != none; {
			next := b.next[item]
			if !yield(item) {
				return
			}
			item = next
		}
	}
}
