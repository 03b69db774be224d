package sparse

import (
	"context"
	"math"
)

const (
	// A node with more than denseFactor·√n neighbours is eliminated last. It
	// would be anyway, and updating its degree would take quadratic time.
	denseFactor = 10

	// A variable is in a long column if it has more than longColumn entries and
	// more than longColumnFactor times the mean. Eliminating it first would
	// leave a large dense block, so it waits for its turn by degree.
	longColumn       = 32
	longColumnFactor = 5

	// A further ordering takes about as long as 50 flops for each entry of K in
	// each of the twenty factorisations of a solve. It is tried only when the
	// factor is so dear that this is at most a tenth of the whole.
	dearFlopsPerEntry = 500

	// stableMargin is how many times the flops the normal equations may cost
	// before a less stable order is preferred.
	stableMargin = 2
)

// chooseOrder returns the tree of the best order it finds. If every order has
// more than maxEntries, only the tree's entries are valid, as a prediction.
//
// A row's pivot can be as small as the regularisation until one of its
// variables has been eliminated. When Q is diagonal, eliminating the variables
// first avoids that, and is also the quickest order to find.
func chooseOrder(ctx context.Context, g *graph, maxEntries int) (*eliminationTree, error) {
	roles := freeRoles(g)
	normal := g.diagonalQ() && variablesFirst(g, roles)
	best, err := tryOrder(ctx, g, roles, leastDegree, maxEntries)
	if err != nil || best.flops <= dearFlopsPerEntry*float64(g.Rows+len(g.Index)/2) {
		return best, err
	}
	other, err := tryOrder(ctx, g, roles, leastFill, maxEntries)
	if err != nil {
		return nil, err
	}
	if other.flops < best.flops {
		best = other
	}
	if !normal {
		return best, nil
	}
	other, err = tryOrder(ctx, g, freeRoles(g), leastFill, maxEntries)
	if err != nil {
		return nil, err
	}
	if stableMargin*other.flops < best.flops {
		best = other
	}
	return best, nil
}

// tryOrder orders the graph and counts its factor. One that has more than
// maxEntries costs infinitely many flops.
func tryOrder(ctx context.Context, g *graph, roles []role, goal goal, maxEntries int) (*eliminationTree, error) {
	order, estimate, err := orderByMinimumDegree(ctx, g, roles, goal)
	if err != nil {
		return nil, err
	}
	if estimate/2 <= maxEntries { // otherwise it is too far out to be worth counting
		tree := newEliminationTree(g, order, maxEntries)
		if tree.entries <= maxEntries {
			return tree, nil
		}
		estimate = max(estimate, tree.entries)
	}
	return &eliminationTree{entries: estimate, flops: math.Inf(1)}, nil
}

// freeRoles sets the dense nodes aside and leaves the rest to minimum degree.
func freeRoles(g *graph) []role {
	roles := make([]role, g.Rows)
	limit := int32(denseFactor * math.Sqrt(float64(g.Rows)))
	for v := range roles {
		if g.degree(int32(v)) > limit {
			roles[v] = roleDense
		}
	}
	return roles
}

// variablesFirst marks the variables as eliminated, but for those in long
// columns, and reports whether there were any. Q must be diagonal.
func variablesFirst(g *graph, roles []role) (found bool) {
	mean := float64(g.Start[g.positive]) / float64(max(g.positive, 1))
	limit := max(longColumn, longColumnFactor*mean)
	for v := range g.positive {
		if roles[v] == roleVertex && float64(g.degree(v)) <= limit {
			roles[v], found = roleElement, true
		}
	}
	return found
}
