package modelfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/optlayer/optlayer/internal/linalg/sparse"
	"github.com/optlayer/optlayer/internal/solver/problem"
)

const (
	// productsPerCoefficient allows the factors of all the quadratic rows some ten seconds: a dense matrix of order 3,700.
	productsPerCoefficient = 512
	// leastDropped is the share of a matrix that is worth a warning: below it, no tolerance can tell.
	leastDropped = 1e-10
	// longestStem keeps the names of a cone's rows from multiplying the memory that a long name takes.
	longestStem = 80
)

// namedCone is a cone of an MPS or LP file, whose rows come after all the others.
type namedCone struct {
	block
	terms []entry
}

// addNamedCones restates the quadratic rows as cones, and adds them and the cones of variables.
func (d *draft) addNamedCones() error {
	if len(d.rowSquares)+len(d.namedCones) == 0 {
		return nil
	}
	taken := []string{d.objectiveName}
	for _, row := range d.rows {
		taken = append(taken, row.name)
	}
	cones, err := d.restateQuadraticRows()
	if err != nil {
		return err
	}
	fresh := newNamer(taken)
	for _, c := range append(cones, d.namedCones...) {
		c.name = strings.ToValidUTF8(c.name[:min(len(c.name), longestStem)], "")
		names := c.memberNames(0)
		for k, name := range names {
			names[k] = fresh.name(name)
		}
		if err := d.addBlock(c.block, names, c.terms); err != nil {
			return err
		}
	}
	return nil
}

// restateQuadraticRows takes the quadratic rows out of the draft, and returns their cones.
func (d *draft) restateQuadraticRows() (cones []namedCone, err error) {
	rows := d.takeQuadraticRows()
	most := int(d.limits.terms.most)
	allowance := sparse.Allowance{Entries: max(most-len(d.linear), 0), Products: productsPerCoefficient * most}
	for _, row := range rows {
		if fault := intervalFault(row.lower, row.upper); fault != "" {
			return nil, errorAt(row.line, "row "+quote(row.name)+" "+fault)
		}
		q := QuadraticRow{Name: row.name, Kind: AtMost, RHS: row.upper, linear: row.linear, products: row.products}
		switch hasLower, hasUpper := problem.IsFinite(row.lower), problem.IsFinite(row.upper); {
		case hasLower && hasUpper:
			d.unsupported.add(row.line, twoSidedQuadratic, row.name)
			continue
		case hasLower:
			q.Kind, q.RHS = AtLeast, row.lower
		case !hasUpper:
			d.warnings.add(row.line, "quadratic rows with no finite side constrain nothing and are ignored", row.name)
			continue
		}
		form, err := d.coneOf(&q, row.line, &allowance)
		if reason, ok := errors.AsType[notConvex](err); ok {
			d.unsupported.add(row.line, "quadratic constraints that are not convex, since "+string(reason), row.name)
			continue
		} else if err != nil {
			return nil, err
		}
		if form.dropped > leastDropped {
			d.warnings.add(row.line, "quadratic rows that are convex but for the rounding of their coefficients are read as convex", row.name)
		}
		q.head, q.reachesApex = form.head, form.reachesApex
		d.quadraticRows = append(d.quadraticRows, q)
		cones = append(cones, namedCone{block{row.name, quadraticCone, form.size, row.line}, form.terms})
	}
	return cones, d.unsupported.refusal()
}

// draftQuadraticRow is a row with its terms, which are merged and not zero.
type draftQuadraticRow struct {
	draftRow
	linear, products []entry
}

// takeQuadraticRows removes the rows whose quadratic terms do not cancel.
func (d *draft) takeQuadraticRows() (taken []draftQuadraticRow) {
	var (
		fresh  = newNamer(append(slices.Collect(maps.Keys(d.rowIndex)), d.objectiveName))
		places = make([]int32, len(d.rows)) // among the kept rows, or the complement of that among the taken
		kept   = d.rows[:0]
	)
	for i, row := range d.rows {
		products := productsOf(d.rowSquares[i], len(d.columns))
		if len(products) == 0 {
			places[i], kept = int32(len(kept)), append(kept, row)
			continue
		}
		if row.name == "" {
			row.name = fresh.name(fmt.Sprintf("Q%d", len(taken)))
		}
		row.name = strings.Clone(row.name)
		places[i], taken = ^int32(len(taken)), append(taken, draftQuadraticRow{draftRow: row, products: products})
	}
	linear := d.linear[:0]
	for _, e := range d.linear {
		if e.i = places[e.i]; e.i >= 0 {
			linear = append(linear, e)
		} else {
			taken[^e.i].linear = append(taken[^e.i].linear, entry{e.value, 0, e.j, e.line})
		}
	}
	for k := range taken {
		taken[k].linear = withoutZeros(merged(taken[k].linear, 1, len(d.columns), d.warnOfRepeat))
	}
	d.rows, d.linear, d.rowSquares = kept, linear, nil
	return taken
}

// productsOf returns the terms of ½xᵀMx, each product once and with i ≥ j, in the place of M's entries.
func productsOf(m []entry, n int) []entry {
	for k, e := range m {
		m[k] = entry{e.value / 2, max(e.i, e.j), min(e.i, e.j), e.line}
	}
	return withoutZeros(merged(m, n, n, nil))
}

func withoutZeros(entries []entry) []entry {
	return slices.DeleteFunc(entries, func(e entry) bool { return e.value == 0 })
}
