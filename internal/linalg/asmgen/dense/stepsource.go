package main

import (
	"fmt"
	"regexp"
	"strings"
)

// signature returns the step's parameters in Go.
func (s step) signature() string {
	fields := strings.Fields(s.params)
	for i, p := range fields {
		if name, ok := strings.CutPrefix(p, "*"); ok {
			fields[i] = name + " *Scalar"
		} else if i+1 == len(fields) || fields[i+1][0] == '*' {
			fields[i] += " []float64"
		}
	}
	return strings.Join(fields, ", ")
}

// wrapper returns the function that checks lengths and dispatches.
func (s step) wrapper() string {
	slices, _ := s.operands()
	doc, result := "sets "+slices[0]+" = "+s.formula+".", ""
	if s.fold != nil {
		doc, result = "returns, for each lane, "+fmt.Sprintf(s.fold.doc, s.formula)+".", "(r Scalar)"
	}
	if s.doc != "" {
		doc = s.doc
	}
	code := fmt.Sprintf("\n// %s %s\nfunc %[1]s(%[3]s) %s {\nn := len(%s)\n", s.name, doc, s.signature(), result, slices[0])
	if len(slices) > 1 {
		code += "require(len(" + strings.Join(slices[1:], ") >= n && len(") + ") >= n)\n"
	}
	if s.fold == nil {
		return code + s.kernel().dispatch() + "}\n"
	}
	return code + "result := &r\n" + s.kernel().dispatch() + "return r\n}\n"
}

var word = regexp.MustCompile(`\b[a-zA-Z]\w*`)

// twin returns the portable version.
func (s step) twin() string {
	slices, scalars := s.operands()
	spelling := map[string]string{"r": "result[i%Lanes]", "abs": "math.Abs", "sqrt": "math.Sqrt", "max": "larger", "min": "smaller"}
	for _, name := range slices {
		spelling[name] = name + "[i]"
	}
	for _, name := range scalars {
		spelling[name] = name + "[i%Lanes]"
	}
	target := slices[0]
	if s.fold != nil {
		target = "r"
	}
	assignment := word.ReplaceAllStringFunc(target+" = "+s.expression(), func(w string) string {
		if spelt, ok := spelling[w]; ok {
			return spelt
		}
		return w
	})
	k := s.kernel()
	return fmt.Sprintf("\nfunc %sPortable(%s) {\nfor i := range n {\n%s\n}\n}\n", k.name, k.params, assignment)
}

func stepsFile() string {
	code := "package dense\n\nimport (\n\"math\"\n\"unsafe\"\n)\n"
	for _, s := range steps {
		code += s.wrapper() + s.twin()
	}
	return code
}

// stepsTestFile gives every step one signature, so that no test can miss one.
func stepsTestFile() string {
	code := "package dense\n\nvar stepCases = []stepCase{\n"
	for _, s := range steps {
		var args []string
		slices, scalars := 0, 0
		for _, p := range strings.Fields(s.params) {
			if p[0] == '*' {
				args = append(args, fmt.Sprintf("&s[%d]", scalars))
				scalars++
			} else {
				args = append(args, fmt.Sprintf("v[%d]", slices))
				slices++
			}
		}
		call := s.name + "(" + strings.Join(args, ", ") + ")"
		if s.fold == nil {
			call += "; return Scalar{}"
		} else {
			call = "return " + call
		}
		unused := "s"
		if scalars == 0 {
			unused = "_"
		}
		code += fmt.Sprintf("{%q, %d, %d, func(v [][]float64, %s []Scalar) Scalar { %s }},\n", s.name, slices, scalars, unused, call)
	}
	return code + "}\n"
}
