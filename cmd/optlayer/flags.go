package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/optlayer/optlayer/internal/report/outcome"
	"github.com/optlayer/optlayer/internal/textbook"
	"github.com/optlayer/optlayer/ipm"
	"github.com/optlayer/optlayer/modelfile"
)

// readingFlags steer how a model is read.
type readingFlags struct {
	relax  bool
	maxMiB uint32
}

func (f *readingFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.relax, "relax", false, "treat integer variables as continuous")
	cmd.Flags().Uint32Var(&f.maxMiB, "max-size", 0, "refuse a file of more `MiB` than this, once decompressed (default 256)")
}

func (f *readingFlags) options() modelfile.Options {
	return modelfile.Options{Relax: f.relax, MaxBytes: int64(f.maxMiB) << 20}
}

// read reads the model that an argument names, and shows its warnings.
func (f *readingFlags) read(cmd *cobra.Command, path string) (m *modelfile.Model, err error) {
	if path == "-" {
		m, err = modelfile.Read(cmd.InOrStdin(), inputName(path), f.options())
	} else {
		m, err = modelfile.ReadFile(path, f.options())
	}
	_, isSolversLimit := errors.AsType[*ipm.InputError](err)
	switch {
	case errors.Is(err, modelfile.ErrInteger):
		return nil, fmt.Errorf("%w; --relax treats them as continuous", err)
	case errors.Is(err, ipm.ErrTooLarge) && !isSolversLimit:
		return nil, fmt.Errorf("%w; --max-size raises it", err)
	case err != nil:
		return nil, err
	}
	warn(cmd, m.Warnings...)
	return m, nil
}

func inputName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// solvingFlags steer the solver.
type solvingFlags struct {
	readingFlags
	run  outcome.Options
	json bool
}

func (f *solvingFlags) register(cmd *cobra.Command) {
	f.readingFlags.register(cmd)
	flags, settings := cmd.Flags(), &f.run.Settings
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.Var((*positive)(&settings.Tolerance), "tolerance", "relative residuals and gap of an optimum (default 1e-8)")
	flags.Var((*count)(&settings.MaxIterations), "max-iterations", "stop after this many iterations (default 500)")
	flags.Var((*timeLimit)(&f.run.TimeLimit), "time-limit", "stop a solve after this long, in seconds or as in 2m30s")
	flags.BoolVar(&settings.MatrixFree, "matrix-free", false, "use conjugate gradients and factor nothing; best with --tolerance 1e-4")
	flags.IntVar(&settings.Workers, "workers", 0, "cores for large factorisations (default all)")
}

type method textbook.Method

func (m *method) Set(text string) error {
	parsed, err := textbook.Parse(text)
	*m = method(parsed)
	return err
}
func (m *method) String() string { return string(*m) }
func (m *method) Type() string   { return "name" }

// The flags below refuse zero, which the solver would take for its default.

type positive float64

func (p *positive) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value > 0) || math.IsInf(value, 0) {
		return errors.New("expected a positive number")
	}
	*p = positive(value)
	return nil
}
func (p *positive) String() string { return fmt.Sprint(float64(*p)) }
func (p *positive) Type() string   { return "float" }

type count int

func (c *count) Set(text string) error {
	value, err := strconv.Atoi(text)
	if err != nil || value < 1 {
		return errors.New("expected a whole number from 1")
	}
	*c = count(value)
	return nil
}
func (c *count) String() string { return strconv.Itoa(int(*c)) }
func (c *count) Type() string   { return "int" }

type timeLimit time.Duration

func (t *timeLimit) Set(text string) error {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return errors.New("expected a positive time, such as 0.5, 90s or 2m30s")
	}
	*t = timeLimit(limit)
	return nil
}
func (t *timeLimit) String() string { return fmt.Sprint(time.Duration(*t).Seconds()) }
func (t *timeLimit) Type() string   { return "time" }
