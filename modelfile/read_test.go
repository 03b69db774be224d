package modelfile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

func gzipped(text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	_, _ = w.Write([]byte(text)) // a Buffer cannot fail
	w.Close()
	return data.String()
}

func TestWaysOfSavingMakeNoDifference(t *testing.T) {
	utf16 := func(text string) string {
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		return text
	}
	ways := map[string]func(string) string{
		"gzip":            gzipped,
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"UTF-16":          utf16,
		"gzipped UTF-16":  func(text string) string { return gzipped(utf16(text)) },
		"CRLF":            func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") + "\x1a" },
		"CR":              func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
	}
	for _, c := range allMeanings() {
		for way, save := range ways {
			saved := save(strings.ReplaceAll(c.text, "|", "\n"))
			m, err := modelfile.Read(strings.NewReader(saved), "misnamed.JSON", modelfile.Options{Relax: true})
			if err != nil || describe(m) != c.want {
				t.Errorf("%s in %s reads differently: %v", c.name, way, err)
			}
		}
	}
}

func TestLineEndingsAcrossReads(t *testing.T) {
	text := strings.Repeat("\r\n", 1000) + "min x\r\r\n\ny"
	if _, err := modelfile.Read(iotest.OneByteReader(strings.NewReader(text)), "f", modelfile.Options{}); !strings.HasPrefix(err.Error(), "f:1004:") {
		t.Errorf("got %v", err)
	}
}

func TestLegacyCodePage(t *testing.T) {
	checkMeanings(t, []meaning{
		{name: "in a name", text: "min gr\xf6\xdfe|end", want: "obj: +1 größe", warnings: []string{`Windows-1252: "größe"`}},
		{name: "in a comment", text: "min x \\ gr\xf6\xdfe|end", want: "obj: +1 x"},
	})
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		text string
		kind error
		want string
	}{
		{mpsStart + "BOUNDS| BV B y|ENDATA", modelfile.ErrInteger, `f:9: cannot solve a model with integer variables: "y"`},
		{"min a|general|a b c d e f g|end", modelfile.ErrInteger, `"a", "b", "c", "d", "e" and 2 more`},
		{mpsStart + "BOUNDS| SC B y 2|ENDATA", modelfile.ErrUnsupported, `f:9: cannot solve a model with semi-continuous variables: "y"`},
		{mpsStart + "SOS| S1 set| x 1|CSECTION k 0 PEXP| x|ENDATA", modelfile.ErrUnsupported, `(SOS): "set"; nor (line 11) with cones other than`},
		{mpsStart + " S1 set 'MARKER' 'SOSORG'|ENDATA", modelfile.ErrUnsupported, `(SOS): "set"`},
		{mpsStart + "INDICATORS| IF r x 1|ENDATA", modelfile.ErrUnsupported, `indicator constraints: "r"`},
		{"min x|st|i: b = 1 -> x <= 1|end", modelfile.ErrUnsupported, `indicator constraints: "i"`},
		{"min x|Semi-Continuous|x|end", modelfile.ErrUnsupported, `semi-continuous variables: "x"`},
		{"min x|SOS|s: S1:: x:1|end", modelfile.ErrUnsupported, `(SOS): "s"`},
		{"min x|General Constraints|g: x = MAX ( y , 1 )|end", modelfile.ErrUnsupported, `general constraints: "g"`},
	} {
		_, err := read(c.text, modelfile.Options{Relax: errors.Is(c.kind, modelfile.ErrUnsupported)})
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\ngot  %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestUnusableFiles(t *testing.T) {
	packed := gzipped("min x\nend")
	for text, want := range map[string]string{
		" \n":                  "f: the file is empty",
		"<html>":               "f:1: not a model",
		"min x\n\x00\nend    ": "f:2: found a zero byte",
		"PK\x03\x04 archive":   "compressed with zip",
		packed[:len(packed)-3]: "damaged or cut short",
	} {
		_, err := modelfile.Read(strings.NewReader(text), "f", modelfile.Options{})
		if _, ok := errors.AsType[*modelfile.ReadError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	if _, err := modelfile.ReadFile(filepath.Join(t.TempDir(), "absent.mps"), modelfile.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v for a file that does not exist", err)
	}
}

func TestSizeLimit(t *testing.T) {
	text := "min x\nend" + strings.Repeat(" ", 10000)
	for _, saved := range []string{text, gzipped(text)} {
		path := filepath.Join(t.TempDir(), "model")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		for limit, want := range map[int]error{len(text): nil, len(text) - 1: ipm.ErrTooLarge} {
			options := modelfile.Options{MaxBytes: int64(limit)}
			_, fileErr := modelfile.ReadFile(path, options)
			_, streamErr := modelfile.Read(strings.NewReader(saved), "", options)
			if !errors.Is(fileErr, want) || !errors.Is(streamErr, want) {
				t.Errorf("limit %d: got %v and %v, want %v", limit, fileErr, streamErr, want)
			}
		}
	}
}

func TestCoefficientLimit(t *testing.T) {
	if _, err := read("min "+strings.Repeat("+x", 100)+"|end", modelfile.Options{MaxBytes: 1000}); !errors.Is(err, ipm.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkReadMPS(b *testing.B) {
	const rows, columns = 10000, 50000
	var text bytes.Buffer
	text.WriteString("ROWS\n N obj\n")
	for i := range rows {
		fmt.Fprintf(&text, " L r%d\n", i)
	}
	text.WriteString("COLUMNS\n")
	for k := range 5 * columns {
		fmt.Fprintf(&text, "    x%-7d  r%-7d  %12.6f\n", k/5, k*7919%rows, float64(k)/7)
	}
	text.WriteString("ENDATA\n")
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		if _, err := modelfile.Read(bytes.NewReader(text.Bytes()), "", modelfile.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
