package plan

import (
	"slices"
	"strconv"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Scan is conditions that the gateway applies itself. A nil Scan passes every row.
type Scan struct {
	Tests []Test
	// One of Or must hold too, unless it is nil.
	Or []*Scan
}

// maxScanDepth keeps the work for each row in proportion to the query.
const maxScanDepth = 8

// maxScanTests bounds the work for each row, which no other limit counts.
const maxScanTests = 200

func (p *planner) scan(at place, o *catalog.Object, argument string, input map[string]any, depth int) (*Scan, *problem.Error) {
	if len(input) == 0 {
		return nil, nil
	}
	if depth > maxScanDepth {
		return nil, p.reject(at, "scan has or nested more than %d deep", maxScanDepth)
	}
	tests, failed := p.tests(at, o, argument, input)
	scan := &Scan{Tests: tests}
	if input["or"] != nil {
		scan.Or = []*Scan{}
	}
	for _, item := range asList(input["or"]) {
		if p.addSteps(1); p.stopped != nil {
			return nil, p.stopped
		}
		choice, err := p.scan(at, o, argument+".or", asObject(item), depth+1)
		scan.Or, failed = append(scan.Or, choice), firstOf(failed, err)
	}
	if depth == 0 && len(scan.All()) > maxScanTests {
		return nil, p.reject(at, "scan has more than %d conditions. Use in for a list of values", maxScanTests)
	}
	return scan.orNil(), failed
}

func (s *Scan) orNil() *Scan {
	if len(s.Tests) == 0 && s.Or == nil {
		return nil
	}
	return s
}

// All returns every test, however deep.
func (s *Scan) All() []Test {
	if s == nil {
		return nil
	}
	tests := slices.Clip(s.Tests)
	for _, choice := range s.Or {
		tests = append(tests, choice.All()...)
	}
	return tests
}

func (s *Scan) impossible() bool {
	return s != nil && (slices.ContainsFunc(s.Tests, Test.Impossible) || s.Or != nil && len(s.Or) == 0)
}

// describe adds the scan to the parts of a list's digest.
func (s *Scan) describe(parts []string) []string {
	if s == nil {
		return describe(parts, nil)
	}
	if parts = describe(parts, s.Tests); s.Or != nil {
		parts = append(parts, "or", strconv.Itoa(len(s.Or)))
	}
	for _, choice := range s.Or {
		parts = choice.describe(parts)
	}
	return parts
}

// divide gives Zuora each condition that it is known to apply as the gateway would, and keeps the rest.
func divide(link *Link, filter []Test, scan *Scan) (forZuora []Test, forGateway *Scan) {
	o := link.Node.Object
	if scan == nil && o != catalog.CustomObject && o.Source != catalog.ZOQL {
		return filter, nil
	}
	forGateway = &Scan{}
	for _, t := range filter {
		if sourceLacks(o, t) {
			forGateway.Tests = append(forGateway.Tests, t)
		} else {
			forZuora = append(forZuora, t)
		}
	}
	if scan != nil {
		forGateway.Or = scan.Or
		filters := link.Relation == nil || !link.Relation.OnlyExpands()
		for _, t := range scan.Tests {
			if filters && zuoraApplies(o, t) {
				forZuora = append(forZuora, t)
			} else {
				forGateway.Tests = append(forGateway.Tests, t)
			}
		}
	}
	return forZuora, forGateway.orNil()
}

// sourceLacks reports whether the object's source cannot be trusted with a filter's condition. Custom objects
// have no SW or NE, and whether they have IN is unknown. ZOQL minds the case of some text.
func sourceLacks(o *catalog.Object, t Test) bool {
	if o == catalog.CustomObject {
		return t.Operator == zuora.SW || t.Operator == zuora.NE || len(t.Values) > 1
	}
	return o.Source == catalog.ZOQL && t.Field.Kind == catalog.Text && len(t.Values) > 0
}

// zuoraApplies leaves out NE, of which it is unknown what Zuora does with nulls, and what Zuora has no way to say.
func zuoraApplies(o *catalog.Object, t Test) bool {
	if !t.Field.Is(catalog.Filter) || t.Operator == zuora.NE || t.Operator == zuora.SW && t.Values[0] == "" {
		return false
	}
	_, err := Conditions(o, []Test{t})[0].Filter()
	return err == nil
}
