// Package figure gives every plot one look: its colours, type, ticks, margins and formats.
package figure

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	dotsPerInch = 130
	margin      = 3 * vg.Millimeter
)

// Figure is a grid of plots, in which nil leaves a gap. Its rows are of one length.
type Figure struct {
	Plots         [][]*plot.Plot
	Width, Height vg.Length
}

// Row puts plots side by side.
func Row(plots ...*plot.Plot) Figure {
	return Figure{[][]*plot.Plot{plots}, vg.Length(6+9*len(plots)) * vg.Centimeter, 9 * vg.Centimeter}
}

// Format returns the format that a path's extension asks for.
func Format(path string) (string, error) {
	switch format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); format {
	case "png", "svg", "pdf":
		return format, nil
	}
	return "", fmt.Errorf("%s: no format to plot in, expected the extension .png, .svg or .pdf", path)
}

// Write draws the figure in a format that [Format] returns.
func (f Figure) Write(w io.Writer, format string) error {
	page, err := f.newPage(format)
	if err != nil {
		return err
	}
	tiles := draw.Tiles{
		Rows: len(f.Plots), Cols: len(f.Plots[0]), PadX: 2 * margin, PadY: margin,
		PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	for i, row := range plot.Align(f.Plots, tiles, draw.New(page)) {
		for j, canvas := range row {
			if p := f.Plots[i][j]; p != nil {
				p.Draw(canvas)
			}
		}
	}
	_, err = page.WriteTo(w)
	return err
}

func (f Figure) newPage(format string) (vg.CanvasWriterTo, error) {
	if format == "png" {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(dotsPerInch))}, nil
	}
	return draw.NewFormattedCanvas(f.Width, f.Height, format)
}
