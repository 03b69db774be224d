package dense

import "sync"

// parallelFlops is about a millisecond of work, below which goroutines spend
// longer waking each other than they save.
const parallelFlops = 5e7

// gramShares is gram on several goroutines. It cuts C where gram does, and
// otherwise only between panels, so the result is the same to the bit.
func gramShares(c Matrix, alpha float64, a Matrix, d, panel []float64, workers int) {
	n := a.Cols
	if workers <= 1 || n <= gramCols || float64(n)*float64(n)*float64(a.Rows) < parallelFlops {
		gram(c, alpha, a, d, panel)
		return
	}
	gramHalves(c, alpha, a, d, panel, workers)
}

// gramHalves is apart so that only work that is shared puts its arguments on the heap.
func gramHalves(c Matrix, alpha float64, a Matrix, d, panel []float64, workers int) {
	n := a.Cols
	h := roundUp(n/2, panelCols)
	left, right := a.View(0, 0, a.Rows, h), a.View(0, h, a.Rows, n-h)
	corner := c.View(0, h, h, n-h)
	var group sync.WaitGroup
	group.Go(func() {
		inStrips(corner.Cols, panelCols, workers/2, func(from, cols int) {
			packedProduct(corner.View(0, from, h, cols), alpha, operand{a.Data, 1, a.Stride}, d, right.View(0, from, a.Rows, cols))
		})
	})
	gramShares(c.View(0, 0, h, h), alpha, left, d, panel, workers-workers/2)
	gramShares(c.View(h, h, n-h, n-h), alpha, right, d, panel, workers-workers/2)
	group.Wait()
}

// inStrips gives each worker one strip of columns, a whole number of units wide.
func inStrips(cols, unit, workers int, do func(from, cols int)) {
	var group sync.WaitGroup
	width := roundUp((cols+workers-1)/workers, unit)
	for from := 0; from < cols; from += width {
		group.Go(func() { do(from, min(width, cols-from)) })
	}
	group.Wait()
}
