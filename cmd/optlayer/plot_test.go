package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSolvePlots(t *testing.T) {
	for name, c := range map[string]struct {
		args      []string
		code      int
		signature string
	}{
		"a.png": {[]string{"testdata/polygon.lp", "--log"}, exitOptimal, "\x89PNG"},
		"b.svg": {[]string{"testdata/conflict.lp", "--method", "barrier"}, exitNotOptimal, "<?xml"},
		"c.pdf": {[]string{"testdata/plan.lp", "--vertex"}, exitOptimal, "%PDF"},
		"d.svg": {[]string{"testdata/plan.lp", "--time-limit", "1ns"}, exitNotOptimal, "<?xml"},
	} {
		path := filepath.Join(t.TempDir(), name)
		result(t, c.code, "", append([]string{"solve", "--plot", path}, c.args...)...)
		if data, err := os.ReadFile(path); err != nil || !strings.HasPrefix(string(data), c.signature) {
			t.Errorf("%s does not begin with %q: %v", name, c.signature, err)
		}
	}
}

func TestPlotThatCannotBeWritten(t *testing.T) {
	out := optlayer(t.Context(), "", "solve", "testdata/plan.lp", "--plot", filepath.Join(t.TempDir(), "plot.gif"))
	if contains(t, out.stderr, "expected the extension .png"); out.code != exitBadInput || out.stdout != "" {
		t.Errorf("an unknown format gives %+v", out)
	}
	out = optlayer(t.Context(), "", "solve", "testdata/plan.lp", "--plot", filepath.Join(t.TempDir(), "missing", "plot.svg"))
	if contains(t, out.stdout, "Status optimal"); out.code != exitBadInput {
		t.Errorf("a missing folder gives %+v", out)
	}
}
