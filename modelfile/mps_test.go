package modelfile_test

import "testing"

// The first seven lines of a model with the columns x and y and the row r.
const mpsStart = "NAME t|ROWS| N obj| L r|COLUMNS| x obj 1 r 2| y r 3|"

const startMeans = "obj: +1 x; r: +2 x +3 y <= 0"

var mpsMeanings = []meaning{
	{name: "comments with numbers", text: "* rows: 1|* columns: 1|ROWS| N z|COLUMNS| x z 1|ENDATA", want: "z: +1 x"},
	{name: "rows keep their order and their sign",
		text: "ROWS| G g| E e| N cost| L l|COLUMNS| x g 1 e 2| x l 3 cost 4|RHS| b g 5 e 6| b l 7 cost 8|ENDATA",
		want: "cost: +4 x -8; g: +1 x >= 5; e: +2 x = 6; l: +3 x <= 7"},
	{name: "ranges",
		text: "ROWS| N o| L a| G b| E c| E d| E e| L f|COLUMNS| x a 1|RANGES| R a -0.9 b -2| R c 2 d -2| R e 0 f 1e30|" +
			"RHS| B a 1 b 1| B c 1 d 1| B e 1 f 1|ENDATA",
		want: "o:; a: +1 x <= 1 from 0.1; b: >= 1 to 3; c: >= 1 to 3; d: <= 1 from -1; e: = 1; f: <= 1"},
	{name: "spellings of a range", text: "ROWS| G a| G b| G c| G d|COLUMNS| x a 1|RANGES| R a 010 b +.5D1| R c 2. d 1e-999999999|ENDATA",
		want: "obj:; a: +1 x >= 0 to 10; b: >= 0 to 5; c: >= 0 to 2; d: >= 0 to 0"},
	{name: "bounds",
		text: "ROWS| N o|COLUMNS| a o 0| b o 0| c o 0| d o 0| e o 0| f o 0| g o 0| h o 0|BOUNDS| LO B a -1| UP B b 0| FX B c 2|" +
			" FR B d| MI B e| PL B f 0| LO B g -1e30| UP B g Infinity| UP B h -1| LO B h -2|ENDATA",
		want: "o:; a in [-1, +Inf]; b in [0, 0]; c in [2, 2]; d in [-Inf, +Inf]; e in [-Inf, +Inf]; g in [-Inf, +Inf]; h in [-2, -1]"},
	{name: "negative upper bound alone", text: mpsStart + "BOUNDS| UP B x -1|ENDATA",
		want: startMeans + "; x in [-Inf, -1]", warnings: []string{`f:9: a negative upper bound`}},
	{name: "replaced bound", text: mpsStart + "BOUNDS| UP B x 1| UP B x 2|ENDATA",
		want: startMeans + "; x in [0, 2]", warnings: []string{`f:10: a later bound replaces`}},
	{name: "no set names", text: mpsStart + "RHS| r 4|RANGES| r 1|BOUNDS| UP x 5| FR y|ENDATA",
		want: "obj: +1 x; r: +2 x +3 y <= 4 from 3; x in [0, 5]; y in [-Inf, +Inf]"},
	{name: "columns first named in BOUNDS", text: mpsStart + "BOUNDS| LO B p 1| FR B q| UP X 2|QUADOBJ| p p 2| q q 4|ENDATA",
		want:     "obj: +1 x +1 p*p +2 q*q; r: +2 x +3 y <= 0; p in [1, +Inf]; q in [-Inf, +Inf]; X in [0, 2]",
		warnings: []string{`f:11: these columns are named only in BOUNDS, so they may be misspelt: "X"`}},
	{name: "a set's name with a space", text: "ROWS| N  o|COLUMNS|    7         o         1|BOUNDS| FR SET 1     7|ENDATA",
		want: "o: +1 7; 7 in [-Inf, +Inf]"},
	{name: "notes", text: `* optlayer name "x" "$x"|* optlayer kind "r" ">="|` + mpsStart + "RANGES| r 1|ENDATA",
		want: "obj: +1 $x; r: +2 $x +3 y >= -1 to 0"},
	{name: "outdated notes", text: `* optlayer name "x" "y"|* optlayer name "z" "w"|* optlayer name x|* optlayer kind "r" ">="|` + mpsStart + "ENDATA",
		want: startMeans},
	{name: "a constant as a column", text: `* optlayer constant "k" "obj"|` + mpsStart + " k obj 5|BOUNDS| FX B k 1|ENDATA",
		want: "obj: +1 x +5; r: +2 x +3 y <= 0"},
	{name: "a constant's column in a row", text: `* optlayer constant "y" "obj"|` + mpsStart + "BOUNDS| FX B y 1|ENDATA",
		want: startMeans + "; y in [1, 1]"},
	{name: "a constant's column set free", text: `* optlayer constant "k" "obj"|` + mpsStart + " k obj 5|ENDATA",
		want: "obj: +1 x +5 k; r: +2 x +3 y <= 0"},
	{name: "second sets", text: mpsStart + "RHS| A r 4| B r 5|BOUNDS| UP A x 1| UP B y 1|ENDATA",
		want: "obj: +1 x; r: +2 x +3 y <= 4; x in [0, 1]", warnings: []string{`RHS set is used, so these are ignored: "B"`, "BOUNDS set"}},
	{name: "second N row", text: "ROWS| N a| N b|COLUMNS| x a 1 b 2|RHS| R b 3|RANGES| R a 1|ENDATA",
		want: "a: +1 x", warnings: []string{`f:3: N rows other`, "range on the objective"}},
	{name: "OBJNAME", text: "OBJNAME| b|ROWS| N a| N b|COLUMNS| x a 1 b 2|ENDATA", want: "b: +2 x", warnings: []string{`"a"`}},
	{name: "no objective", text: "ROWS| L obj|COLUMNS| x obj 1|ENDATA", want: "obj_:; obj: +1 x <= 0"},
	{name: "maximise", text: "OBJSENSE| MAXIMIZE|ROWS| N o|COLUMNS| x o 1|RHS| R o -2|QUADOBJ| x x -6|ENDATA",
		want: "negated o: -1 x +3 x*x -2"},
	{name: "sense on its header's line", text: "NAME|objsense max|ROWS| N o|COLUMNS| x o 1|ENDATA", want: "negated o: -1 x"},
	{name: "sense in a comment", text: "*SENSE:Maximize|" + mpsStart + "ENDATA", want: startMeans, warnings: []string{"OBJSENSE MAX"}},
	{name: "lower case, tabs and no indent", text: "name t|rows|n\tobj|l\tr|columns|x obj 1 r 2|RHS r 3|rhs|RHS r 1d1|bounds|up B x 1|endata",
		want: "obj: +1 x; r: +2 x +3 RHS <= 10; x in [0, 1]"},
	{name: "everything indented", text: "  NAME t|  ROWS|   N obj|  COLUMNS|   x obj 1|  ENDATA", want: "obj: +1 x"},
	{name: "comments", text: "* a|ROWS $ b| N *o* $ c| L $r *d||COLUMNS| * e| x *o* 1 $r 2 $ f| y $r 3 *g h|ENDATA",
		want: "*o*: +1 x; $r: +2 x +3 y <= 0"},
	{name: "fixed, with spaces in names and blank fields",
		text: "ROWS| N  the cost|  L row 1|COLUMNS|" +
			"    x 1       the cost            1.   row 1               2.           SEQ00001|" +
			"    x 2       the cost  0.1234567890123456789|" +
			"              row 1               3.   $ a comment|RHS|" +
			"              row 1               4.|BOUNDS|" +
			" UP           x 1                 5.|" +
			" FR           x 2|ENDATA",
		want: "the cost: +1 x 1 +0.12345678901234568 x 2; row 1: +2 x 1 +3 x 2 <= 4; x 1 in [0, 5]; x 2 in [-Inf, +Inf]"},
	{name: "repeated coefficient", text: mpsStart + " x r 1 obj 1|ENDATA",
		want: "obj: +2 x; r: +3 x +3 y <= 0", warnings: []string{`f:8: coefficients that are given twice`}},
	{name: "QUADOBJ", text: mpsStart + "QUADOBJ| x x 2| y x 3|ENDATA", want: "obj: +1 x +1 x*x +3 x*y; r: +2 x +3 y <= 0"},
	{name: "QSECTION", text: mpsStart + "QSECTION obj| x x 2 y 3|ENDATA", want: "obj: +1 x +1 x*x +3 x*y; r: +2 x +3 y <= 0"},
	{name: "QMATRIX", text: mpsStart + "QMATRIX| x x 2| y x 3| x y 3|ENDATA", want: "obj: +1 x +1 x*x +3 x*y; r: +2 x +3 y <= 0"},
	{name: "QSECTION in full", text: mpsStart + "QSECTION| y x 3| x y 3|ENDATA",
		want: "obj: +1 x +3 x*y; r: +2 x +3 y <= 0", warnings: []string{"whole of Q"}},
	{name: "QUADOBJ with unequal triangles", text: mpsStart + "QUADOBJ| y x 3| x y 1|ENDATA",
		want: "obj: +1 x +4 x*y; r: +2 x +3 y <= 0", warnings: []string{"added up"}},
	{name: "QMATRIX with one triangle", text: mpsStart + "QMATRIX| y x 3|ENDATA",
		want: "obj: +1 x +1.5 x*y; r: +2 x +3 y <= 0", warnings: []string{"not symmetric"}},
	{name: "after ENDATA", text: mpsStart + "ENDATA|QUADOBJ| x x 1", want: startMeans, warnings: []string{`f:9: text after ENDATA`}},
	{name: "relaxed integers",
		text: "ROWS| N o|COLUMNS| M 'MARKER' 'INTORG'| a o 0| b o 0| M 'MARKER' 'INTEND'| c o 0| d o 0| e o 0|" +
			"BOUNDS| LO B b 2| BV B c| LI B d 1| UI B d 3|ENDATA",
		want:     "o:; a in [0, 1]; b in [2, +Inf]; c in [0, 1]; d in [1, 3]",
		warnings: []string{`[0, 1]: "a"`, `relaxed to continuous ones: "a", "b", "c", "d"`}},
}

func TestMPS(t *testing.T) { checkMeanings(t, mpsMeanings) }

func TestMPSErrors(t *testing.T) {
	checkErrors(t, [][2]string{
		{mpsStart, "f:7: the file ends without ENDATA"},
		{mpsStart + "RHSS|ENDATA", `f:8: found "RHSS", expected a section`},
		{mpsStart + " y s 1|ENDATA", `f:8: unknown row "s"`},
		{mpsStart + " y r|ENDATA", `f:8: found "y r", expected a column's name`},
		{mpsStart + " z r 1,5|ENDATA", `f:8: found "1,5", expected a number`},
		{mpsStart + " z r NaN|ENDATA", `f:8: found "NaN"`},
		{mpsStart + " z r 0x1p2|ENDATA", `f:8: found "0x1p2"`},
		{mpsStart + " z r 1e999|ENDATA", `f:8: a coefficient is "1e999"`},
		{mpsStart + " z r 1e308 r 1e308|ENDATA", "f:8: a coefficient overflows"},
		{mpsStart + " M 'MARKER' 'OTHER'|ENDATA", "f:8: the marker is"},
		{mpsStart + "RHS| B s 1|ENDATA", `f:9: unknown row "s"`},
		{mpsStart + "RHS| B r|ENDATA", "f:9: found \"B r\", expected a value after each row"},
		{mpsStart + "RHS| B r 1 r 2|ENDATA", `f:9: row "r" has a second, different value`},
		{mpsStart + "RHS| B r -1e30|ENDATA", `f:9: row "r" must lie between`},
		{mpsStart + "RHS| B obj inf|ENDATA", "constant is infinite"},
		{mpsStart + "RHS| B r 1e30|RANGES| R r 1|ENDATA", `f:11: row "r" has a range`},
		{mpsStart + "BOUNDS| UP B x 1| UP B 2|ENDATA", `f:10: unknown column "B"`},
		{mpsStart + " z r −1|ENDATA", `f:8: found "−1" with "−" (U+2212), expected a number`},
		{mpsStart + "BOUNDS| UP B x|ENDATA", "f:9: found \"UP B x\", expected a bound's"},
		{mpsStart + "BOUNDS| XX B x 1|ENDATA", `f:9: the bound type is "XX"`},
		{mpsStart + "BOUNDS| LO B x 2| UP B x 1|ENDATA", `f:10: variable "x" has the lower bound 2 above its upper bound 1`},
		{mpsStart + "QUADOBJ| x z 1|ENDATA", `f:9: unknown column "z"`},
		{"ROWS| N a| L a|ENDATA", `f:3: a second row is named "a"`},
		{"ROWS| X a|ENDATA", `f:2: row "a" has the type "X"`},
		{"OBJSENSE| UP|ENDATA", `f:2: OBJSENSE is "UP"`},
		{"OBJNAME b|ROWS| N a|COLUMNS| x a 1|ENDATA", `OBJNAME is "b"`},
		{"ROWS| N a|ENDATA", "no variables"},
		{"ROWS| N  the cost|COLUMNS|    x         the cast  1.|ENDATA", `f:4: unknown row "the cast"`},
	})
}
