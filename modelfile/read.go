package modelfile

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"unicode/utf8"
)

// Options steers reading. The zero value is the default.
type Options struct {
	// Relax makes integer variables continuous, with a warning. Without it they are refused.
	Relax bool
	// MaxBytes bounds the size of a file, before and after decompression. Zero
	// means 256 MiB. All formats but JSON may hold one coefficient for every 16 bytes of it,
	// and CBF and SDPA one variable or row for every 64. Raising it raises the limits on variables, rows, lines and names too.
	MaxBytes int64
}

func (o Options) maxBytes() int64 { return cmp.Or(o.MaxBytes, defaultMaxBytes) }

// ReadFile reads the model in the named file, as [Read] does.
func ReadFile(path string, options Options) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > options.maxBytes() {
		return nil, inFile(path, tooLarge(options.maxBytes()))
	}
	return Read(file, path, options)
}

// Read reads a model in MPS, QPS, CPLEX LP, CBF, sparse SDPA or JSON form, compressed
// with gzip or not. The content tells which. The name, which may be empty, labels errors
// and warnings. Every error is a [*ReadError].
func Read(r io.Reader, name string, options Options) (*Model, error) {
	text, guessed, err := loadText(r, options.maxBytes(), &census{name: name, limits: options.limits()})
	if err != nil {
		return nil, inFile(name, err)
	}
	model, warnings, err := parse(text, name, options)
	if err != nil {
		return nil, inFile(name, err)
	}
	model.inventNames()
	if guessed {
		names := append([]string{model.Name, model.ObjectiveName}, slices.Concat(model.rowNames(), model.Columns)...)
		for _, name := range names {
			if utf8.RuneCountInString(name) != len(name) {
				warnings.add(0, "the text is not UTF-8, so these names are read as Windows-1252", name)
			}
		}
	}
	model.Warnings = warnings.lines(name)
	return model, nil
}

func parse(text, name string, options Options) (*Model, remarks, error) {
	switch formatOf(text, name) {
	case mpsFormat:
		return readMPS(text, options)
	case lpFormat:
		return readLP(text, options)
	case cbfFormat:
		return readCBF(text, options)
	case sdpaFormat:
		return readSDPA(text, options)
	case jsonFormat:
		model, err := readJSON(text, options.limits())
		return model, nil, err
	case lpSolveFormat:
		return nil, nil, errorAt(1, "the file begins as in the format of lp_solve, expected the LP format of CPLEX: "+
			`Minimize or Maximize without a colon, and comments after \`)
	default:
		return nil, nil, errorAt(1, "not a model: expected NAME or ROWS (MPS), Minimize or Maximize (LP), "+
			"VER (CBF), the number of variables (SDPA), or { (JSON)")
	}
}

// inFile returns err as a ReadError of the named file.
func inFile(name string, err error) error {
	if fault, ok := errors.AsType[*ReadError](err); ok {
		fault.File = name
		return fault
	}
	reason := err.Error()
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		reason = fault.Err.Error() // without the path again
	}
	return &ReadError{File: name, Reason: reason, Err: err}
}
