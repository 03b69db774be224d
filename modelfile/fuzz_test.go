package modelfile_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

func allMeanings() []meaning {
	return slices.Concat(mpsMeanings, lpMeanings, jsonMeanings, cbfMeanings, sdpaMeanings, lpConeMeanings, mpsConeMeanings)
}

func FuzzMPS(f *testing.F)  { fuzz(f, "f.mps", slices.Concat(mpsConeMeanings, mpsMeanings)) }
func FuzzLP(f *testing.F)   { fuzz(f, "f.lp", slices.Concat(lpConeMeanings, lpMeanings)) }
func FuzzJSON(f *testing.F) { fuzz(f, "f.json", jsonMeanings) }
func FuzzCBF(f *testing.F)  { fuzz(f, "f.cbf", cbfMeanings) }
func FuzzSDPA(f *testing.F) { fuzz(f, "f.dat-s", sdpaMeanings) }

// fuzz checks that any text gives either a ReadError or a model that survives being written.
func fuzz(f *testing.F, name string, seeds []meaning) {
	for _, seed := range seeds {
		f.Add(strings.ReplaceAll(seed.text, "|", "\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := modelfile.Read(strings.NewReader(text), name, modelfile.Options{Relax: true, MaxBytes: 1 << 16})
		if err != nil {
			if _, ok := errors.AsType[*modelfile.ReadError](err); !ok {
				t.Fatalf("got %T, want a ReadError", err)
			}
			return
		}
		if back, err := rewritten(m, modelfile.WriteJSON); err != nil || !identical(*back, *m) {
			t.Fatalf("JSON reads back as %+v, %v, want %+v", back, err, m)
		}
		back, err := rewritten(m, modelfile.WriteMPS)
		if _, cannotHold := errors.AsType[*ipm.InputError](err); cannotHold {
			return
		}
		if err != nil || describe(back) != describe(m) {
			t.Fatalf("MPS reads back as %+v, %v, want %s", back, err, describe(m))
		}
	})
}
