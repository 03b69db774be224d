package modelfile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/optlayer/optlayer/modelfile"
)

const (
	sdpaStart = "2|2|2 -2|1 3|"
	sdpaWant  = "obj: +1 x1 +3 x2; block1[1,1]: <= -5; block1[2,1]: -" + root2 + " x1 <= 0; block1[2,2]: -2 x2 <= 0; " +
		"block2[1]: >= 0; block2[2]: +4 x2 >= 6; semidefinite 2 from 0; x1" + isFree + "; x2" + isFree
	sdpaEntries = "0 1 1 1 5|0 2 2 2 6|1 1 1 2 1|2 1 2 2 2|2 2 2 2 4|"
)

var sdpaMeanings = []meaning{
	{name: "plain", text: sdpaStart + sdpaEntries, want: sdpaWant},
	{name: "remarks", text: `"a title"|* more|  2 = mDIM|  2=nBLOCK|(2, -2) = bLOCKsTRUCT|{+1.0,3D0}|` + sdpaEntries, want: sdpaWant},
	{name: "a star first", text: "* as in MPS|2|2|{2,|-2}|1||3|" + sdpaEntries, want: sdpaWant},
	{name: "lower triangle, any order", text: sdpaStart + "2,2,2,2,4|{1,1,2,1,1}|* note|2 1 2 2 2 * note|0 2 2 2 6|0 1 1 1 5|", want: sdpaWant},
	{name: "order 1", text: "1|1|1|2|1 1 1 1 3|", want: "obj: +2 x1; block1[1]: +3 x1 >= 0; x1" + isFree},
	{name: "integers", text: sdpaStart + sdpaEntries + "*INTEGER|*2|", want: sdpaWant, warnings: []string{`relaxed to continuous ones: "x2"`}},
	{
		name: "cut short", text: "2|1|1|1 1|1 1 1 1 3", want: "obj: +1 x1 +1 x2; block1[1]: +3 x1 >= 0; x1" + isFree + "; x2" + isFree,
		warnings: []string{`no matrix, so the file may have been cut short: "x2"`, "f:5: the last line has no ending"},
	},
}

func TestSDPAMeanings(t *testing.T) { checkMeanings(t, sdpaMeanings) }

func TestSDPAErrors(t *testing.T) {
	checkErrors(t, [][2]string{
		{"0|1|1|", "f:1: the number of variables is 0"},
		{"1|1|0|1|", "f:3: a cone has the size 0"},
		{"1|1|2.5|1|", `f:3: found "2.5", expected the size of a block`},
		{"1|2|2 = bLOCKsTRUCT|1|", `f:3: found "= bLOCKsTRUCT", expected 2 block sizes`},
		{"2|1|2|1|", "the file ends, so it may have been cut short: expected 2 costs"},
		{"2|1|2|1|0 1 1 1 1|", `f:5: found "1", expected the line to end after 2 costs`},
		{sdpaStart + "1 1 1 1|", "f:5: found \"1 1 1 1\", expected five numbers"},
		{sdpaStart + "1 1 1 1 1,5|", "expected five numbers"},
		{sdpaStart + "1 1 1 1 1 e5|", "expected five numbers"},
		{sdpaStart + "the end|", "expected five numbers"},
		{sdpaStart + "1 1 1 1 1e999|", "expected a finite number"},
		{sdpaStart + "3 1 1 1 1|", `f:5: the matrix is "3", expected a whole number from 0 to 2`},
		{sdpaStart + "1 0 1 1 1|", `the block is "0", expected a whole number from 1 to 2`},
		{sdpaStart + "1 1 1 3 1|", `the column of the matrix is "3"`},
		{sdpaStart + "1 2 1 2 1|", "f:5: the entry is off the diagonal"},
		{sdpaStart + "1 1 1 2 1|0 1 1 1 1|1 1 2 1 1|", "f:7: this entry was given before"},
		{sdpaStart + "*INTEGER|*3|", `f:6: the integer variable is "3"`},
	})
}

func TestSDPARefusals(t *testing.T) {
	for extension, want := range map[string]error{"*INTEGER|*1|": modelfile.ErrInteger, "*RANK1|*1|": modelfile.ErrUnsupported} {
		if _, err := read(sdpaStart+sdpaEntries+extension, modelfile.Options{}); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", extension, err, want)
		}
	}
}

func TestTheExtensionExplainsABadStart(t *testing.T) {
	for name, c := range map[string][2]string{
		"f.dat-s": {"* a comment\n2 1\n", "expected the line to end after the number of variables"},
		"f.cbf":   {"OBJSENSE\nMIN\n", "expected VER"},
	} {
		if _, err := modelfile.Read(strings.NewReader(c[0]), name, modelfile.Options{}); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %s", name, err, c[1])
		}
	}
}
