package sparse

import "slices"

// A column is thin if it and all its descendants are short. Thin columns are
// eliminated one entry at a time, from a list of where each update goes, which
// beats the dense kernels up to about these lengths. Near the leaves a column
// has few others to share a supernode with, so the limit is higher there.
const (
	thinLength     = 16
	thinLeafLength = 40
	thinLeafHeight = 1
)

// What a supernode costs, in cycles for one factorisation and its solves. The
// total time on the test sets moves by only a few percent if any is tripled.
const (
	cyclesPerSupernode = 300  // the calls
	cyclesPerRow       = 8    // gathering and scattering vectors
	cyclesPerUpdate    = 1    // scattering the update, for each row squared
	cyclesPerZero      = 2    // reading a stored zero
	cyclesPerProduct   = 0.08 // multiplying it by each row
)

// A partition divides the columns into groups that are stored with one list of
// rows: first the thin columns, a group each, and then the supernodes.
type partition struct {
	order     []int32 // an order with the same factor, in which each group is a run
	thinCount int     // the number of thin columns
	top       []int32 // for each node, the last node of its group
}

func newPartition(tree *eliminationTree) partition {
	thin, rest := splitThin(tree)
	top := amalgamate(tree, rest)
	// Groups follow each other as their last nodes do.
	key := make([]int32, len(top))
	for i, v := range slices.Backward(rest) {
		key[v] = int32(i)
		key[v] = key[top[v]]
	}
	return partition{append(thin, sortedBy(rest, key)...), len(thin), top}
}

// splitThin returns the thin columns, by level, and the others.
func splitThin(tree *eliminationTree) (thin, rest []int32) {
	height := tree.heights()
	thick := make([]bool, len(tree.order))
	thin = make([]int32, 0, len(tree.order))
	for _, v := range tree.order {
		count := tree.count[v]
		if !thick[v] && (count <= thinLength || count <= thinLeafLength && height[v] <= thinLeafHeight) {
			thin = append(thin, v)
			continue
		}
		rest = append(rest, v)
		if p := tree.parent[v]; p != none {
			thick[p] = true
		}
	}
	return tree.byLevel(thin, height), rest
}

// amalgamate groups the given nodes into supernodes, and returns the last node
// of every node's group. From the leaves up, a group joins its parent's if the
// zeros that must then be stored cost less than a supernode of its own.
func amalgamate(tree *eliminationTree, nodes []int32) (top []int32) {
	top = make([]int32, len(tree.order))
	for v := range top {
		top[v] = int32(v)
	}
	if len(nodes) == 0 {
		return top
	}
	// For the group that ends at each node: its other columns, and its zeros.
	groups := make([]struct{ joined, zeros float64 }, len(top))
	for _, v := range nodes {
		p := tree.parent[v]
		if p == none {
			continue
		}
		child, parent := groups[v], &groups[p]
		rows, grown := float64(tree.count[v]), parent.joined+1+float64(tree.count[p])
		added := (child.joined + 1) * (grown - rows)
		zeros := child.zeros + parent.zeros + added
		saving := cyclesPerSupernode + rows*(cyclesPerRow+rows*cyclesPerUpdate)
		if added == 0 || zeros*(cyclesPerZero+grown*cyclesPerProduct) <= saving {
			parent.joined += child.joined + 1
			parent.zeros = zeros
			top[v] = p
		}
	}
	for _, v := range slices.Backward(nodes) {
		top[v] = top[top[v]]
	}
	return top
}
