package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/optlayer/optlayer/internal/solver/kkt"
	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/modelfile"
)

// compiler turns a model into a form. In the terms that it collects, an unknown is a column's number plus 1.
type compiler struct {
	form
	model *Model

	columnOf []int // by the number of an unknown; plus 1, so that 0 is none yet
	cells    [blockCount]terms
	counts   [matrixCount]int // of the rows of A and G
	entropic terms
	err      error // the first
}

// compile gives each row of the user's a violation, at the price of a last parameter, if soft.
// The solver's own penalty would also soften the rows that define functions.
func compile(m *Model, soft bool) (*form, error) {
	c := &compiler{model: m, columnOf: make([]int, m.unknownsEnd())}
	c.isSoft, c.parameters = soft, slices.Clip(m.parameters)
	if soft {
		c.parameters = append(c.parameters, symbol{name: "Penalty", first: m.parameters.end()})
	}
	c.addVariables()
	c.addObjective()
	c.reserveRows()
	for place, r := range m.constraints {
		c.addConstraint(r, place)
	}
	if c.err == nil {
		c.finish()
	}
	return &c.form, c.err
}

func (c *compiler) fail(err error) { c.err = cmp.Or(c.err, err) }

// addVariables puts the user's variables first, in the order of their declaration.
func (c *compiler) addVariables() {
	for _, u := range c.model.unknowns {
		if u.kind != variable {
			continue
		}
		o := output{symbol: &u.symbol}
		for entry := range u.shape.size() {
			if u.isSymmetric && entry < u.shape.mirror(entry) {
				continue
			}
			p := pick{entry: entry, source: sourceX, index: len(c.columns), weight: 1}
			if o.picks = append(o.picks, p); u.isSymmetric && entry > u.shape.mirror(entry) {
				p.entry = u.shape.mirror(entry)
				o.picks = append(o.picks, p)
			}
			c.columns = append(c.columns, column{label: label{symbol: o.symbol, entry: entry}})
			c.columnOf[u.first+entry] = len(c.columns)
		}
		c.outputs = append(c.outputs, o)
	}
	if c.variables = len(c.columns); c.variables == 0 {
		c.fail(inputError("model", "has no variable, expected at least one"))
	}
}

// addColumn adds a column of the compiler's own, and returns it as a term.
func (c *compiler) addColumn(purpose string) term {
	c.columns = append(c.columns, column{label: helper(purpose, len(c.columns))})
	return term{unknown: len(c.columns), weight: 1}
}

// add adds a multiple of some terms to an entry of a block.
func (c *compiler) add(b block, entry int, ts terms, factor float64) {
	c.cells[b] = c.cells[b].placed(ts, entry, factor)
}

// finish turns the cells into maps.
func (c *compiler) finish() {
	n, equalities, inequalities := len(c.columns), c.counts[blockA], c.counts[blockG]
	c.checkFinite()
	c.findLimitsOnly()
	sizes := [blockCount]int{
		blockC: n, blockB: equalities, blockH: inequalities, blockHLower: inequalities, blockL: n, blockU: n,
		blockWeights: len(c.weights), blockConstant: 1, blockCosts: n, blockForms: len(c.formPlaces),
		blockSquareWeights: len(c.squares), blockOffsets: len(c.squares),
	}
	for b, rows := range [matrixCount]int{n, equalities, inequalities} {
		var err error
		c.patterns[b], sizes[b], c.cells[b], err = newPattern(rows, n, c.cells[b], block(b) == blockQ)
		c.fail(err)
	}
	for b, none := range map[block]float64{blockH: math.Inf(1), blockU: math.Inf(1), blockHLower: math.Inf(-1), blockL: math.Inf(-1)} {
		if sizes[b] = c.fillLimits(b, sizes[b], none); sizes[b] == 0 {
			c.cells[b] = nil
		}
	}
	for b := range blockCount {
		c.maps[b] = newAffine(sizes[b], c.cells[b], c.parameters)
	}
	if len(c.entropic) > 0 {
		c.entropy = newAffine(n, c.entropic, nil).constant
	}
	if c.err == nil {
		c.checkConstantForms()
	}
}

// fillLimits makes infinite the entries without a limit, and returns the block's size: 0 if none has one.
func (c *compiler) fillLimits(b block, size int, none float64) int {
	if len(c.cells[b]) == 0 {
		return 0
	}
	limited := make([]bool, size)
	for _, t := range c.cells[b] {
		limited[t.entry] = true
	}
	for entry := range size {
		if !limited[entry] {
			c.cells[b] = append(c.cells[b], term{entry: entry, weight: none})
		}
	}
	return size
}

func (b block) isLimit() bool { return blockH <= b && b <= blockU }

func (c *compiler) findLimitsOnly() {
	c.onlyInLimits = slices.Repeat([]bool{true}, c.parameters.end())
	for b := range blockCount {
		for _, t := range c.cells[b] {
			c.onlyInLimits[t.parameter] = c.onlyInLimits[t.parameter] && b.isLimit()
		}
	}
}

// checkFinite refuses an infinite constant anywhere but in a limit, and there too if it multiplies a parameter.
func (c *compiler) checkFinite() {
	for b := range blockCount {
		for _, t := range c.cells[b] {
			if problem.IsFinite(t.weight) || b.isLimit() && t.parameter == 0 && !math.IsNaN(t.weight) {
				continue
			}
			c.fail(inputError(c.blame(b, t.entry), "holds the number %g, expected finite ones: only a limit may be infinite", t.weight))
			return
		}
	}
}

// blame names the part of the model behind a row of a block.
func (f *form) blame(b block, entry int) string {
	switch b {
	case blockL:
		return f.columns[entry].lower.origin()
	case blockU:
		return f.columns[entry].upper.origin()
	case blockA, blockB, blockG, blockH, blockHLower:
		isEqual := b == blockA || b == blockB
		k := slices.IndexFunc(f.rows, func(r row) bool { return r.index == entry && isEqual == (r.kind == modelfile.Equal) })
		return f.rows[k].origin()
	}
	return Objective
}

// checkConstantForms refuses now a Q that would be refused whatever the values are.
func (c *compiler) checkConstantForms() {
	if q := &c.maps[blockQ]; len(c.formNames) > 0 && len(q.parts) == 0 && len(q.constant) > 0 {
		var hessian kkt.Hessian
		c.fail(c.translate(hessian.Load(context.Background(), c.patterns[blockQ].matrix(q.constant), len(c.columns), new(kkt.Analyses))))
	}
}
