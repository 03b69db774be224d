package modelfile

import (
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/ipm"
)

func checkTooLarge(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, ipm.ErrTooLarge) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want the limit of %s", err, want)
	}
}

func TestNameLimit(t *testing.T) {
	name := strings.Repeat("1", 4097)
	for _, c := range []struct{ before, name, after, want string }{
		{`{"c": [1], "name": "`, name, `"}`, "4096 bytes in a name"},
		{`{"c": [1], "name": "`, strings.Repeat(name, 7), ``, "4096 bytes in a name"},
		{`{"c": [0.`, name, `]}`, "4096 bytes in a name or number"},
		{"min x", name, "\nend", "4096 bytes in a name"},
		{"min x\nst\n", name, ": x >= 1\nend", "4096 bytes in a name"},
		{"ROWS\n N ", name, "\nENDATA", "4096 bytes in a name"},
	} {
		_, err := Read(strings.NewReader(c.before+c.name+c.after), "f", Options{})
		checkTooLarge(t, err, c.want)
	}
	if _, err := Read(strings.NewReader("min x"+name+"\nend"), "f", Options{MaxBytes: 2 * defaultMaxBytes}); err != nil {
		t.Errorf("MaxBytes does not raise the limit: %v", err)
	}
}

func TestDeclaredSizesCostNothingUntilTheyAreAccepted(t *testing.T) {
	const cbf, mostBytes = "VER\n3\nOBJSENSE\nMIN\n", 1 << 20
	for text, want := range map[string]string{
		cbf + "VAR\n4000000 1\nF 4000000\n":                "f:7: the model is too large",
		cbf + "VAR\n1 2\nF 1\nQ 99999999999999999999999\n": "variables and rows for so short a file",
		cbf + "CON\n1 2\nL= 200000\nL+ 200000\n":           "f:8: the model is too large",
		cbf + "PSDVAR\n1\n600\n":                           "variables and rows",
		cbf + "PSDCON\n1\n4294967296\n":                    "expected at most 2000",
		"2000000000\n1\n1\n1\n":                            "f:1: the model is too large",
		"1\n2000000000\n1\n1\n":                            "f:2: the model is too large",
		"1\n1\n-2000000000\n1\n":                           "f:3: the model is too large",
		"1\n2\n2000 2000\n1\n":                             "f:3: the model is too large",
		"1\n1\n2001\n1\n":                                  "f:3: a semidefinite matrix has the order 2001",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(strings.NewReader(text), "f", Options{})
		runtime.ReadMemStats(&after)
		if checkTooLarge(t, err, want); after.TotalAlloc-before.TotalAlloc > mostBytes {
			t.Errorf("%q took %d bytes", text, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// fewLimits allows two of everything that is counted.
func fewLimits() limits {
	l := Options{}.limits()
	for _, limit := range []*limit{&l.coefficients, &l.variables, &l.rows, &l.entries} {
		limit.most = 2
	}
	return l
}

func TestJSONLimits(t *testing.T) {
	for text, want := range map[string]string{
		`{"c": [0, 0, 0]}`:               "2 entries in a vector",
		`{"columns": ["", "", ""]}`:      "2 variables",
		`{"rows": [{}, {}, {}]}`:         "2 rows",
		`{"upstream": {"x": [0, 0, 0]}}`: "2 entries in a vector",
		`{"Q": [[0, 0, 0]]}`:             "2 coefficients",
		`{"A": [[0, 0]], "G": [[0, 0]]}`: "2 coefficients",
		`{"A": {"i": [0, 0, 0]}}`:        "2 coefficients",
		`{"A": {"j": [0, 0, 0]}}`:        "2 coefficients",
		`{"A": {"values": [0, 0, 0]}}`:   "2 coefficients",
	} {
		_, err := readJSON(text, fewLimits())
		checkTooLarge(t, err, want)
	}
	const full = `{"c": [0, 0], "b": [1], "A": {"rows": 1, "cols": 2, "i": [0, 0], "j": [0, 1], "values": [1, 1]}}`
	if _, err := readJSON(full, fewLimits()); err != nil {
		t.Errorf("at the limits: %v", err)
	}
}

func TestRowAndColumnLimits(t *testing.T) {
	for text, want := range map[string]string{
		"ROWS\n L a\n L b\n L c":                        "2 rows",
		"ROWS\n N o\n N a\n N b\n N c":                  "2 rows",
		"ROWS\n N o\nCOLUMNS\n x o 1\n y o 1\n z o 1\n": "2 variables",
		"BOUNDS\n FR x\n FR y\n FR z":                   "2 variables",
	} {
		r := newMPSReader(false, Options{})
		r.limits = fewLimits()
		checkTooLarge(t, r.parse(text), want)
	}
}

// endless repeats a text, as a small gzip file can.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.read%len(e.text):])
	e.read += n
	return n, nil
}

func TestHugeTextsAreRefusedWhileLoading(t *testing.T) {
	for _, c := range []struct{ start, repeated, want string }{
		{`{"c": [`, "0,", "16777216 coefficients"},
		{`{"c": [1], "G": [`, "[0],", "16777216 coefficients"},
		{`{"c": [1], "rows": [`, "{},", "8388608 objects"},
		{"ROWS\n", " x", "f:2: the model is too large: it exceeds the limit of 1048576 bytes in a line"},
		{"ROWS", "\n", "16777216 lines"},
		{"COLUMNS\n", "x r 1 r 1\n", "54525952 words"},
		{"\nmin\n", "x", "f:3: the model is too large: it exceeds the limit of 67108864 bytes in a line"},
		{"VER\n3\nACOORD\n9\n", "0\n", "16777216 lines"},
		{"1\n1\n", "1,", "f:3: the model is too large: it exceeds the limit of 67108864 bytes in a line"},
		{"min x", "+x+y\n", "16777216 coefficients"},
		{"min x\nst\n", "x>=1\n", "8388608 comparisons"},
	} {
		rest := &endless{text: strings.Repeat(c.repeated, pieceSize)}
		_, err := Read(io.MultiReader(strings.NewReader(c.start), rest), "f", Options{})
		if checkTooLarge(t, err, c.want); rest.read > defaultMaxBytes/2 {
			t.Errorf("%q was read for %d bytes", c.repeated, rest.read)
		}
	}
}

func TestCensusPassesOverCommentsAndExponents(t *testing.T) {
	c := census{limits: Options{}.limits()}
	if err := c.countOperators("\\ --- ===\n1e-3 x + 2E+4 y - z <= 1", 0); err != nil || c.signs != 2 || c.comparisons != 1 {
		t.Errorf("%d signs and %d comparisons, %v", c.signs, c.comparisons, err)
	}
}

// What is allocated in all bounds the peak, whenever the collector runs.
func TestMemoryIsInProportion(t *testing.T) {
	const rows, columns, bytesPerEntry, multiple = 400, 500, 32, 9
	var lp strings.Builder
	lp.WriteString("min\nst\n")
	for range rows {
		for j := range columns {
			lp.WriteString(" + x" + strconv.Itoa(j))
		}
		lp.WriteString(" <= 1\n")
	}
	lp.WriteString("end")
	m, err := Read(strings.NewReader(lp.String()), "f", Options{})
	var mps, json strings.Builder
	if err = errors.Join(err, WriteMPS(&mps, m), WriteJSON(&json, m)); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{lp.String(), mps.String(), json.String()} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(strings.NewReader(text), "f", Options{})
		runtime.ReadMemStats(&after)
		if used, most := int(after.TotalAlloc-before.TotalAlloc), 2*len(text)+multiple*bytesPerEntry*rows*columns; err != nil || used > most {
			t.Errorf("%.4q: %d bytes, %v, want at most %d", text, used, err, most)
		}
	}
}
