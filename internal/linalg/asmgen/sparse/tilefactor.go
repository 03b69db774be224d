package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// The fields of a tileColumn.
const quadNodes, quadOffset, quadHeight, quadCorner, quadSize = 0, 16, 20, 24, 28

// The sizes of a column of a tile, and of a tile.
const (
	quadBytes   = quad * emit.FloatBytes
	squareBytes = quad * quadBytes
)

// A quadWalk holds the registers of a walk through the columns of a tiling.
type quadWalk struct {
	column, rows, values reg.Register
	slot                 reg.Register // the quad's first
}

// firstTile returns the address of the tiles below the corner.
func (w quadWalk) firstTile() reg.Register {
	tile := index(emit.At(w.column, quadOffset))
	LEAQ(emit.FloatAt(w.values, tile), tile)
	return tile
}

func (w quadWalk) height() reg.Register { return index(emit.At(w.column, quadHeight)) }

// at addresses slot i of the quad in a vector.
func (w quadWalk) at(vector reg.Register, i int) Mem {
	return emit.FloatAt(vector, w.slot).Offset(i * emit.FloatBytes)
}

// ifCorner runs inner for a quad with a corner, and otherwise leaves.
func (w quadWalk) ifCorner(inner, leaves func()) {
	otherwise, done, corner := labels.New("leaves"), labels.New("done"), index(emit.At(w.column, quadCorner))
	TESTQ(corner, corner)
	JZ(otherwise)
	inner()
	JMP(done)
	emit.Place(otherwise)
	leaves()
	emit.Place(done)
}

// inCorner addresses entry (i, j) of the corner before a tile.
func inCorner(tile reg.Register, i, j int) Mem {
	return emit.At(tile, (quad*j+i)*emit.FloatBytes-squareBytes)
}

// tileFactor holds the registers of a factorisation.
type tileFactor struct {
	instructionSet
	quadWalk
	targets, guarded reg.Register
	multipliers      Mem               // a tile of L
	pairs            [2]reg.VecVirtual // the permutations that spread a column of it
}

func factorTiles(set instructionSet) {
	TEXT("factorTiles"+set.Name, NOSPLIT, "func(columns []byte, rows, targets []int32, values, diagonal, signs, mass, inverse []float64, guard float64) int")
	last := AllocLocal(emit.FloatBytes)
	MOVQ(end("columns", quadSize), last)
	f := tileFactor{
		instructionSet: set, quadWalk: quadWalk{base("columns"), base("rows"), base("values"), zero()},
		targets: base("targets"), guarded: zero(), multipliers: AllocLocal(squareBytes),
	}
	whileBelow(f.column, last, func() {
		tile := f.firstTile()
		f.ifCorner(func() {
			f.factorCorner(tile)
			f.finishTiles(tile)
		}, f.invertLeaves)
		f.update(tile)
		ADDQ(U8(quadSize), f.column)
		ADDQ(U8(quad), f.slot)
	})
	Store(f.guarded, ReturnIndex(0))
	emit.Leave()
}

// invertLeaves inverts four pivots at once if they are sound, and otherwise one by one.
func (f tileFactor) invertLeaves() {
	diagonal, signs, mass, inverse := base("diagonal"), base("signs"), base("mass"), base("inverse")
	unsound, done := labels.New("unsound"), labels.New("done")
	sign, size, sound, bits := vector(f.at(signs, 0)), YMM(), cleared(YMM()), GP64()
	VMULPD(f.at(diagonal, 0), sign, size)
	VCMPPD(emit.Greater, sound, size, sound)
	VMOVMSKPD(sound, bits.As32())
	CMPQ(bits, U8(1<<quad-1))
	JNE(unsound)
	floor := splat(emit.Slot("guard"))
	VMULPD(f.at(mass, 0), floor, floor)
	VADDPD(floor, size, size)
	VDIVPD(size, sign, size)
	VMOVUPD(size, f.at(inverse, 0))
	JMP(done)

	emit.Place(unsound)
	for i := range quad {
		VMOVSD(invertPivot(f.at(diagonal, i), f.at(mass, i), f.at(signs, i), f.guarded), f.at(inverse, i))
	}
	emit.Place(done)
}

func (f tileFactor) factorCorner(tile reg.Register) {
	diagonal, signs, masses, inverse := base("diagonal"), base("signs"), base("mass"), base("inverse")
	var reciprocals [quad]reg.VecVirtual
	for i := range quad {
		value, mass := scalar(inCorner(tile, i, i)), scalar(f.at(masses, i))
		VADDSD(f.at(diagonal, i), value, value)
		var w [quad]reg.VecVirtual
		for j := range i {
			w[j] = scalar(inCorner(tile, i, j))
			for k := range j {
				VFNMADD231SD(inCorner(tile, j, k), w[k], w[j])
			}
			l, term := XMM(), XMM()
			VMULSD(reciprocals[j], w[j], l)
			VMOVSD(l, inCorner(tile, i, j))
			VFNMADD231SD(l, w[j], value)
			// The term has the sign of its pivot, and this way the mass waits for nothing but l.
			VMULSD(f.at(signs, j), w[j], term)
			VFMADD231SD(l, term, mass)
		}
		reciprocals[i] = invertPivot(value, mass, f.at(signs, i), f.guarded)
		VMOVSD(reciprocals[i], f.at(inverse, i))
	}
}

func (f tileFactor) finishTiles(first reg.Register) {
	var l [quad][quad]reg.VecVirtual
	for j := range quad {
		for k := range j {
			l[j][k] = splat(inCorner(first, j, k))
		}
	}
	tile := emit.Copy(first)
	countDown(f.height(), func() {
		var w [quad]reg.VecVirtual
		for j := range w {
			w[j] = vector(emit.At(tile, j*quadBytes))
			for k := range j {
				VFNMADD231PD(l[j][k], w[k], w[j])
			}
			if j > 0 {
				VMOVUPD(w[j], emit.At(tile, j*quadBytes))
			}
		}
		ADDQ(U32(squareBytes), tile)
	})
}

// update subtracts the products of each tile's L with that tile and those below
// it. It holds the multipliers for two registers of a target, which with AVX2 is half of it.
func (f tileFactor) update(tile reg.Register) {
	const held = 2
	mass, inverse, left := base("mass"), base("inverse"), f.height()
	if f.IsAVX512() {
		for p := range f.pairs {
			f.pairs[p] = ZMM()
			VMOVUPD(fourOfEach.Offset(p*f.Bytes()), f.pairs[p])
		}
	}
	countDown(left, func() {
		l := f.findMultipliers(tile, inverse, emit.FloatAt(mass, index(emit.At(f.rows, 0))))
		for first := 0; first < squareBytes; first += held * f.Bytes() {
			var spread [quad][held]reg.VecVirtual
			for k := range spread {
				for p := range held {
					spread[k][p] = f.spread(l, k, (first+p*f.Bytes())/quadBytes)
				}
			}
			source, i := emit.Copy(tile), zero()
			upTo(i, left, func() {
				target := emit.FloatAt(f.values, index(indexAt(f.targets, i))).Offset(first)
				sums := [held]reg.VecVirtual{f.allocate(), f.allocate()}
				for p, sum := range sums {
					VMOVUPD(target.Offset(p*f.Bytes()), sum)
				}
				for k := range spread {
					w := f.repeated(emit.At(source, k*quadBytes))
					for p, sum := range sums {
						VFNMADD231PD(spread[k][p], w, sum)
					}
				}
				for p, sum := range sums {
					VMOVUPD(sum, target.Offset(p*f.Bytes()))
				}
				ADDQ(U32(squareBytes), source)
			})
		}
		LEAQ(indexAt(f.targets, left), f.targets)
		ADDQ(U8(indexSize), f.rows)
		ADDQ(U32(squareBytes), tile)
	})
}

// findMultipliers adds a tile's terms to the masses. It returns its L, which AVX2 has to keep in memory.
func (f tileFactor) findMultipliers(tile, inverse reg.Register, masses Mem) (l [quad]reg.VecVirtual) {
	mass, negativeZero := vector(masses), vector(signBit)
	for k := range l {
		w := vector(emit.At(tile, k*quadBytes))
		l[k] = splat(f.at(inverse, k))
		VMULPD(w, l[k], l[k])
		if !f.IsAVX512() {
			VMOVUPD(l[k], f.multipliers.Offset(k*quadBytes))
		}
		VMULPD(l[k], w, w)
		VANDNPD(w, negativeZero, w)
		VADDPD(w, mass, mass)
	}
	VMOVUPD(mass, masses)
	return l
}

// spread returns four copies of Lⱼₖ, followed by four of the entry below it if there is room.
func (f tileFactor) spread(l [quad]reg.VecVirtual, k, j int) reg.VecVirtual {
	if !f.IsAVX512() {
		return splat(f.multipliers.Offset((quad*k + j) * emit.FloatBytes))
	}
	r := ZMM()
	VPERMPD(l[k].AsZ(), f.pairs[j/2], r)
	return r
}

// repeated loads a column of a tile as often as a register has room for.
func (f tileFactor) repeated(column Mem) reg.VecVirtual {
	if !f.IsAVX512() {
		return vector(column)
	}
	r := ZMM()
	VBROADCASTF64X4(column, r)
	return r
}
