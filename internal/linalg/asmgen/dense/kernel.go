package main

import (
	"fmt"
	"slices"
	"strings"

	asm "github.com/mmcloughlin/avo/build"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// A kernel is one routine, assembled once for each instruction set. Package
// dense calls it by name, and supplies its twin namePortable.
type kernel struct {
	name   string
	params string // as in Go; the assembly gets a pointer for each slice
	counts bool   // whether it returns an int
	body   func(*machine)
}

type param struct{ name, kind string }

// parameters expands "a, b int" into one entry a name.
func (k kernel) parameters() []param {
	fields := strings.Split(k.params, ", ")
	params := make([]param, len(fields))
	kind := ""
	for i := len(fields) - 1; i >= 0; i-- {
		name, own, ok := strings.Cut(fields[i], " ")
		if ok {
			kind = own
		}
		params[i] = param{name, kind}
	}
	return params
}

func (k kernel) result() string {
	if k.counts {
		return " int"
	}
	return ""
}

// asmSignature spells Scalar out, because avo knows only predeclared types.
func (k kernel) asmSignature() string {
	return "(" + strings.NewReplacer("[]", "*", "Scalar", "[8]float64").Replace(k.params) + ")" + k.result()
}

func (k kernel) assemble(sets []instructionSet) {
	for _, set := range sets {
		asm.TEXT(k.name+set.Name, asm.NOSPLIT, "func"+k.asmSignature())
		asm.Pragma("noescape")
		k.body(&machine{instructionSet: set})
		emit.Leave()
	}
}

// dispatch returns the statement that calls k in the active instruction set.
func (k kernel) dispatch() string {
	var plain, pointers []string
	for _, p := range k.parameters() {
		plain = append(plain, p.name)
		switch {
		case strings.HasPrefix(p.kind, "[]"):
			pointers = append(pointers, "unsafe.SliceData("+p.name+")")
		case p.kind == "*Scalar":
			pointers = append(pointers, "(*[Lanes]float64)("+p.name+")")
		default:
			pointers = append(pointers, p.name)
		}
	}
	call := k.name
	if k.counts {
		call = "return " + call
	}
	code := "switch active {\n"
	for _, set := range append(slices.Clip(instructionSets), neonSet) {
		code += fmt.Sprintf("case %s:\n%s%s(%s)\n", strings.ToLower(set.Name), call, set.Name, strings.Join(pointers, ", "))
	}
	return code + fmt.Sprintf("default:\n%sPortable(%s)\n}\n", call, strings.Join(plain, ", "))
}

func dispatchFile(kernels []kernel) string {
	code := "package dense\n\nimport \"unsafe\"\n\n"
	code += "// Sizes built into the assembly.\nconst (\n"
	code += fmt.Sprintf("panelCols = %d // width of a packed panel\n", panelCols)
	code += fmt.Sprintf("blockRows = %d // rows that a factorisation eliminates at a time\n", blockRows)
	code += fmt.Sprintf("laneBlockRows = %d // the same, for interleaved matrices\n", laneBlockRows)
	code += fmt.Sprintf("transposeBlock = %d // side of a block transposed in registers\n", transposeBlock)
	code += fmt.Sprintf("indexMask = %#x // the last bits of a priced excess, which hold its index\n", indexMask)
	code += fmt.Sprintf("minPivot = %x // the least normal number, whose reciprocal is finite\n)\n", minPivot)
	for _, k := range kernels {
		code += fmt.Sprintf("\nfunc %s(%s)%s {\n%s}\n", k.name, k.params, k.result(), k.dispatch())
	}
	return code
}

// placeholderFile lets the dispatch compile where there is no assembly for some instruction sets.
func placeholderFile(kernels []kernel, architecture string, sets ...instructionSet) string {
	code := "//go:build !" + architecture + " || purego\n\npackage dense\n"
	for _, k := range kernels {
		for _, set := range sets {
			code += fmt.Sprintf("\nfunc %s%s%s { panic(noAssembly) }\n", k.name, set.Name, k.asmSignature())
		}
	}
	return code
}

// neonFile declares the translated kernels.
func neonFile(kernels []kernel) string {
	code := "//go:build !purego\n\npackage dense\n"
	for _, k := range kernels {
		code += fmt.Sprintf("\n//go:noescape\nfunc %s%s%s\n", k.name, neonSet.Name, k.asmSignature())
	}
	return code
}
