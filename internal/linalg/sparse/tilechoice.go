package sparse

const (
	// tiledLength is the mean length of column, weighted by itself, from which
	// panels reach the rate of a matrix product, and can be shared among workers.
	tiledLength = 64
	// tiledEntries keeps a factorisation, which never looks at the context, to about 1e9 operations.
	tiledEntries = 1 << 24
	// hopefulShare spares the count of tiles, which takes about as long as an iteration. On the
	// test sets, few patterns end within a limit if their zeros, at best, come to more than this share of it.
	hopefulShare = 0.14
)

// chooseTiling returns a tiling if it stores at most so many floats for each entry of the factor, or else nil.
func chooseTiling(g *graph, tree *eliminationTree, padding float64) *tiling {
	entries := float64(tree.entries)
	if padding < 1 || tree.entries > tiledEntries || tree.flops > tiledLength*entries {
		return nil
	}
	paths, leaves := groupPaths(tree)
	if float64(floatsAtBest(tree, paths, leaves)) > min(padding, 1+hopefulShare*padding)*entries {
		return nil
	}
	b := countTiles(g, paths.withLeaves(g, tree, leaves))
	if float64(b.floats()) > padding*entries {
		return nil
	}
	return b.build()
}

// floatsAtBest estimates the storage if the rows of every column came in whole quads.
func floatsAtBest(tree *eliminationTree, paths grouping, leaves []int32) (floats int) {
	for _, q := range paths.quads {
		floats += quad + quad*wholeQuads(int(tree.count[q.nodes[q.size-1]]))
	}
	for _, v := range leaves {
		floats += 1 + wholeQuads(int(tree.count[v]))
	}
	return floats
}
