package model

import (
	"math"
	"slices"

	"github.com/optlayer/optlayer/modelfile"
)

// limits are those of one entry of a constraint. An empty sum is 0.
type limits struct {
	lower, upper terms
	byUser       bool
}

// alwaysHoldZero reports whether the limits that are present are constants with 0 between them.
func (l limits) alwaysHoldZero() bool {
	var lower, upper float64
	for _, t := range l.lower {
		lower += t.weight
	}
	for _, t := range l.upper {
		upper += t.weight
	}
	return l.lower.firstParameter() == 0 && l.upper.firstParameter() == 0 && lower <= 0 && upper >= 0
}

// reserveRows makes room in A for its terms, which are most of a long model.
func (c *compiler) reserveRows() {
	count := 0
	for _, r := range c.model.constraints {
		if r.relation == equal {
			count += len(r.body.terms)
		}
	}
	c.cells[blockA] = slices.Grow(c.cells[blockA], count)
}

// addConstraint adds the rows and bounds of a constraint, and the output of its multiplier.
func (c *compiler) addConstraint(r requirement, place int) {
	o := output{symbol: &symbol{name: r.name, shape: r.body.shape}}
	u := use{"constraint " + r.name, map[relation]float64{atMost: 1, atLeast: -1}[r.relation]}
	if r.name == "" {
		o.name, u.name = helper("constraint", place).name, r.body.text
	}
	if name := (label{symbol: o.symbol, source: u.name}); r.relation == semidefinite {
		o.picks = c.addMatrixInequality(name, r.body)
	} else {
		o.picks = c.addEntries(name, r.Constraint, u)
	}
	if r.name != "" {
		c.outputs = append(c.outputs, o)
	}
}

// addEntries constrains each entry. Two that say the same of a symmetric variable are stated once, and share the multiplier.
func (c *compiler) addEntries(name label, r Constraint, u use) (picks []pick) {
	for entry := range r.body.shape.size() {
		twin := c.model.twinOf(r, entry)
		if twin > entry {
			continue
		}
		pieces := c.expand(r.body.terms.of(entry), u.sign)
		for k, piece := range pieces {
			if name.entry, name.piece = entry, 0; len(pieces) > 1 {
				name.piece = k + 1
			}
			for _, p := range c.addPiece(name, piece, r, u) {
				if twin != entry {
					p.entry, p.weight = twin, p.weight/2
					picks = append(picks, p)
				}
				p.entry = entry
				picks = append(picks, p)
			}
		}
	}
	return picks
}

// addPiece adds a cone, a row or a bound, and returns what makes up its multiplier.
func (c *compiler) addPiece(name label, piece terms, r Constraint, u use) []pick {
	curved, rest := c.splitCurved(piece, u)
	if math.IsInf(u.sign*piece.constant(), -1) && slices.ContainsFunc(piece, c.model.isCurved) {
		return nil // it always holds, and a cone cannot have an infinite limit
	}
	if len(curved) == 0 {
		return c.limit(name, c.linear(piece, u), r.relation, limits{r.lower.of(name.entry), r.upper.of(name.entry), true})
	}
	most := terms(nil).placed(c.linear(rest, u), 0, -u.sign)
	if c.isSoft {
		most = append(most, c.addViolation())
	}
	return c.limitCurved(name, curved, most)
}

// addViolation returns a column that costs half its square times the penalty.
func (c *compiler) addViolation() term {
	violation := c.addColumn("violation")
	c.addSquare(terms{{parameter: c.parameters.end() - 1, weight: 0.5}}, violation, nil)
	return violation
}

// expand turns a limit on a single maximum into one on each of its pieces, which
// needs no new column: |x| ≤ 1 is two bounds. The multiplier is the sum of theirs.
func (c *compiler) expand(entry terms, sign float64) []terms {
	known, unknown := entry.split()
	if !unknown.isMultiple() || unknown[0].weight*sign <= 0 {
		return []terms{entry}
	}
	of := c.model.unknownAt(unknown[0].unknown)
	if of.kind != absolute && of.kind != largest {
		return []terms{entry}
	}
	pieces := of.pieces(unknown[0].unknown)
	for k, piece := range pieces {
		pieces[k] = terms(nil).placed(known, 0, 1).placed(piece, 0, unknown[0].weight).tidy()
	}
	return pieces
}

// limit constrains the tidy terms of one entry, and returns what makes up its multiplier.
func (c *compiler) limit(name label, entry terms, r relation, l limits) []pick {
	known, unknown := entry.split()
	// The zero term marks a limit as present, whatever else there is.
	l.lower, l.upper = terms{{}}.placed(l.lower, 0, 1).placed(known, 0, -1), terms{{}}.placed(l.upper, 0, 1).placed(known, 0, -1)
	sign := 1.0
	switch r {
	case atMost:
		l.lower = nil
	case atLeast:
		l.upper, sign = nil, -1
	}
	if len(unknown) == 0 && l.alwaysHoldZero() {
		return nil // a row would get any multiplier
	}
	// A user's limit on a function stays a row, which the penalty can soften.
	if r != equal && unknown.isMultiple() && (!l.byUser || unknown[0].unknown <= c.variables) {
		if picks := c.bound(name, unknown[0], l, sign); picks != nil {
			return picks
		}
	}
	if l.byUser && c.isSoft {
		unknown = append(slices.Clip(unknown), c.addViolation())
	}
	if r == equal {
		index := c.addRow(blockA, name, modelfile.Equal, unknown)
		c.add(blockB, index, l.upper, 1)
		return []pick{{source: sourceY, index: index, weight: 1}}
	}
	kind := modelfile.AtMost
	if r == atLeast {
		kind = modelfile.AtLeast
	}
	index := c.addRow(blockG, name, kind, unknown)
	c.add(blockHLower, index, l.lower, 1)
	c.add(blockH, index, l.upper, 1)
	return []pick{{source: sourceZ, index: index, weight: sign}}
}

func (c *compiler) addRow(matrix block, name label, kind modelfile.RowKind, coefficients terms) (index int) {
	index = c.counts[matrix]
	c.counts[matrix]++
	c.add(matrix, index, coefficients, 1)
	c.rows = append(c.rows, row{name, kind, index})
	return index
}

// bound makes limits on a multiple of a column its bounds. It returns nil if one of those is taken.
func (c *compiler) bound(name label, x term, l limits, sign float64) (picks []pick) {
	j := x.unknown - 1
	column := &c.columns[j]
	if x.weight < 0 {
		l.lower, l.upper = l.upper, l.lower
	}
	if l.lower != nil && column.lower.symbol != nil || l.upper != nil && column.upper.symbol != nil {
		return nil
	}
	if l.lower != nil {
		column.lower, picks = name, append(picks, pick{source: sourceZL, index: j, weight: -sign / x.weight})
		c.add(blockL, j, l.lower, 1/x.weight)
	}
	if l.upper != nil {
		column.upper, picks = name, append(picks, pick{source: sourceZU, index: j, weight: sign / x.weight})
		c.add(blockU, j, l.upper, 1/x.weight)
	}
	return picks
}
