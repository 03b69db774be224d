package modelfile

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/optlayer/optlayer/internal/solver/problem"
	"github.com/optlayer/optlayer/ipm"
)

// jsonScanner reads the JSON values that its caller expects. Package
// encoding/json would match keys in any case, let them repeat, read null as 0
// and lose the line.
type jsonScanner struct {
	rest string
	line int

	limits limits
	// All the matrices share these.
	coefficients, rowIndices, columnIndices budget
}

// peek returns the next byte that is not space, or 0 at the end.
func (s *jsonScanner) peek() byte {
	for ; s.rest != ""; s.rest = s.rest[1:] {
		if s.rest[0] == '\n' {
			s.line++
		} else if !isSpace(s.rest[0]) {
			return s.rest[0]
		}
	}
	return 0
}

func (s *jsonScanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// word returns, without taking it, the text up to the next space or punctuation.
func (s *jsonScanner) word() string {
	s.peek()
	longest := int(min(int64(len(s.rest)), s.limits.name.most+1))
	for k := range longest {
		if c := s.rest[k]; isSpace(c) || c == ',' || c == ':' || c == '[' || c == ']' || c == '{' || c == '}' {
			return s.rest[:max(k, 1)]
		}
	}
	return s.rest[:longest]
}

// take moves past a word, which must be a whole one.
func (s *jsonScanner) take(word string) error {
	s.rest = s.rest[len(word):]
	return s.limits.name.check(len(word), s.line)
}

func (s *jsonScanner) acceptNull() bool {
	if s.peek() != 'n' || s.word() != "null" {
		return false
	}
	s.rest = s.rest[len("null"):]
	return true
}

// unexpected reports that something else should come next in the named value.
func (s *jsonScanner) unexpected(name, expected string) error {
	if err := s.limits.name.check(len(s.word()), s.line); err != nil {
		return err
	}
	found := "found " + quoteFound(s.word())
	if s.rest == "" {
		found = "the file ends"
	}
	return errorAt(s.line, name+": "+found+", expected "+expected)
}

// sequence reads items between the two brackets.
func (s *jsonScanner) sequence(name, brackets, expected string, item func() error) error {
	if !s.accept(brackets[0]) {
		return s.unexpected(name, expected)
	}
	if s.accept(brackets[1]) {
		return nil
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if s.accept(brackets[1]) {
			return nil
		}
		if !s.accept(',') {
			return s.unexpected(name, "a comma or "+brackets[1:])
		}
	}
}

// member is a key of an object, and the function that reads and stores its value.
type member struct {
	key  string
	read func(name string) error
}

// jsonValue is what a member or a list may hold.
type jsonValue interface {
	bool | int | float64 | string | Row | ipm.Cone
}

// one returns the member that holds a single value.
func one[T jsonValue](key string, target *T, read func(name string) (T, error)) member {
	return member{key, func(name string) (err error) {
		*target, err = read(name)
		return err
	}}
}

// list returns the member that holds a list of values, and appends them to the target.
func list[T jsonValue](s *jsonScanner, key string, target *[]T, read func(name string) (T, error)) member {
	return member{key, func(name string) error {
		return s.sequence(name, "[]", "a list in [ ]", func() error {
			value, err := read(name)
			*target = append(*target, value)
			return err
		})
	}}
}

// names is list for the columns, the rows or the cones, of which there may be only so many.
func names[T string | Row | ipm.Cone](s *jsonScanner, key string, most limit, target *[]T, read func(name string) (T, error)) member {
	return list(s, key, target, func(name string) (none T, _ error) {
		if err := most.check(len(*target)+1, s.line); err != nil {
			return none, err
		}
		return read(name)
	})
}

// numbers is list for numbers that count towards a budget.
func numbers[T int | float64](s *jsonScanner, key string, b *budget, target *[]T, read func(name string) (T, error)) member {
	return member{key, func(name string) error {
		if err := reserve(s, b, target); err != nil {
			return err
		}
		return list(s, key, target, read).read(name)
	}}
}

// vector is numbers with a budget of its own.
func (s *jsonScanner) vector(key string, target *[]float64, read func(name string) (float64, error)) member {
	return numbers(s, key, &budget{limit: s.limits.entries}, target, read)
}

// reserve makes room for the numbers of the list or matrix that comes next. It
// counts the commas before the next key, which is far quicker than reading them.
func reserve[T int | float64](s *jsonScanner, b *budget, target *[]T) error {
	value, _, _ := strings.Cut(s.rest, `"`)
	commas := strings.Count(strings.TrimRight(value, ", \t\n}"), ",")
	b.spent += commas + 1
	err := b.check(b.spent, s.line)
	if err == nil && commas > 0 {
		*target = make([]T, 0, commas+1)
	}
	return err
}

// object reads an object with some of the given members, and returns the line
// of each key. A member whose value is null counts as absent.
func (s *jsonScanner) object(name string, members ...member) (lines map[string]int, err error) {
	lines = map[string]int{}
	return lines, s.sequence(name, "{}", "an object in { }", func() error {
		key, err := s.text(name)
		if err != nil {
			return err
		}
		if first, given := lines[key]; given {
			return errorAt(s.line, fmt.Sprintf("%s: the key %q was given on line %d already, expected it once", name, key, first))
		}
		lines[key] = s.line
		if !s.accept(':') {
			return s.unexpected(name, "a colon after "+quote(key))
		}
		var keys []string
		for _, m := range members {
			switch {
			case m.key != key:
				keys = append(keys, m.key)
			case s.acceptNull():
				return nil
			case name == jsonRoot:
				return m.read(key)
			default:
				return m.read(name + "." + key)
			}
		}
		return errorAt(s.line, name+": unknown key "+quote(key)+", expected one of "+strings.Join(keys, ", "))
	})
}

// longestEscape is the most that one byte of a string takes in JSON.
const longestEscape = int64(len(`\u0000`))

func (s *jsonScanner) text(name string) (string, error) {
	if s.peek() != '"' {
		return "", s.unexpected(name, "a string in double quotes")
	}
	end := 1
	for ; end < len(s.rest) && s.rest[end] != '"'; end++ {
		if s.rest[end] == '\\' {
			end++
		}
		if int64(end) > longestEscape*(s.limits.name.most+1) {
			return "", s.limits.name.exceeded(s.line)
		}
	}
	var text string
	if end >= len(s.rest) || json.Unmarshal([]byte(s.rest[:end+1]), &text) != nil {
		return "", s.unexpected(name, "a string that closes on its line and has valid escapes")
	}
	s.rest = s.rest[end+1:]
	return text, s.limits.name.check(len(text), s.line)
}

func (s *jsonScanner) number(name string) (float64, error) {
	word := s.word()
	value, ok := parseNumber(word)
	if !ok || !problem.IsFinite(value) {
		return 0, s.unexpected(name, "a finite number")
	}
	return value, s.take(word)
}

// bound reads a number, null for the infinity of the given sign, or Infinity as Python writes it.
func (s *jsonScanner) bound(name string, sign int) (float64, error) {
	if s.acceptNull() {
		return math.Inf(sign), nil
	}
	word := s.word()
	value, ok := parseNumber(word)
	if !ok {
		return 0, s.unexpected(name, "a number, or null for no bound")
	}
	return asBound(value), s.take(word)
}

func (s *jsonScanner) index(name string) (int, error) {
	word := s.word()
	value, err := strconv.Atoi(word)
	if err != nil || value < 0 {
		return 0, s.unexpected(name, "a whole number from 0")
	}
	return value, s.take(word)
}
