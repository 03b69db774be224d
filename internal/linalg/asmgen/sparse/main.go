// Command sparse writes the amd64 and arm64 kernels of package sparse. Each follows its
// portable twin there, which says what it computes.
//
// The signatures here write []byte for a slice of that package's structs: the
// frame is the same, and go vet checks it against the real declarations.
package main

import (
	"log"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
	"github.com/optlayer/optlayer/internal/linalg/asmgen/neon"
)

// Constants that the kernels broadcast or load.
var (
	signs      Mem // +1 and −1
	signBit    Mem // four times
	flip       Mem // minus dense.Overshoot
	fourOfEach Mem // the integers 0 to 3, four times each
)

func main() {
	ConstraintExpr("!purego")
	signs = GLOBL("signs", RODATA|NOPTR)
	DATA(0, F64(1))
	DATA(8, F64(-1))
	flip = GLOBL("flip", RODATA|NOPTR)
	DATA(0, F64(-1024))
	signBit = GLOBL("signBit", RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(1<<63))
	}
	fourOfEach = GLOBL("fourOfEach", RODATA|NOPTR)
	for i := range quad * quad {
		DATA(8*i, U64(i/quad))
	}

	place()
	mulVec()
	foldStrips("mul", VADDPD, false)
	foldStrips("mulAbs", VADDPD, true)
	foldStrips("maxAbs", VMAXPD, true)
	factorThin()
	forwardThin()
	backwardThin()
	multipliers()
	scatter()
	updateColumn()
	forwardPanel()
	backwardPanel()
	forwardTiles()
	backwardTiles()
	for _, set := range []instructionSet{avx2, avx512} {
		factorTiles(set)
		for _, shared := range []bool{true, false} {
			k := laneKernels{set, shared}
			k.mulVec()
			k.factor()
			k.sweep(forward)
			k.sweep(backward)
			k.factorBlocks()
			k.sweepBlocks(forward)
			k.sweepBlocks(backward)
		}
	}
	Generate()
	// The AVX2 kernels leave NEON the registers that it needs.
	if err := neon.File("../sparse/kernels_amd64.s", "../sparse/kernels_arm64.s", avx2.Name); err != nil {
		log.Fatal(err)
	}
}

// Sizes in bytes.
const (
	indexSize = 4
	pivotSize = 16
)

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

// end returns the address just past a slice whose elements have the given size.
func end(slice string, size int) reg.Register {
	r := length(slice)
	IMUL3Q(U32(size), r, r)
	ADDQ(base(slice), r)
	return r
}

func indexAt(pointer, i reg.Register) Mem { return Mem{Base: pointer, Index: i, Scale: indexSize} }

// index loads an int32 that is not negative.
func index(m Mem) reg.GPVirtual {
	r := GP64()
	MOVL(m, r.As32())
	return r
}

func zero() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// scalar loads a float64.
func scalar(m Mem) reg.VecVirtual {
	x := XMM()
	VMOVSD(m, x)
	return x
}

// vector loads four.
func vector(m Mem) reg.VecVirtual {
	y := YMM()
	VMOVUPD(m, y)
	return y
}

// splat makes four copies of a float64.
func splat(from Op) reg.VecVirtual {
	y := YMM()
	VBROADCASTSD(from, y)
	return y
}

// cleared zeroes a vector register of any size.
func cleared(v reg.VecVirtual) reg.VecVirtual {
	VXORPD(v, v, v)
	return v
}

// signOf addresses +1 if the node is below the argument positive, and otherwise −1.
func signOf(node reg.GPVirtual) Mem {
	table, negative := GP64(), zero()
	CMPL(node.As32(), emit.Slot("positive"))
	SETGE(negative.As8())
	LEAQ(signs, table)
	return emit.FloatAt(table, negative)
}
