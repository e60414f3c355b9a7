package plan

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// size reads first and last. It also returns how many rows the page can hold.
func (p *planner) size(at location, arguments map[string]any) (paging Paging, rows copies) {
	first, last := arguments["first"], arguments["last"]
	switch {
	case (first == nil || first == mayBeUnset) && (last == nil || last == mayBeUnset):
		return Paging{First: catalog.DefaultFirst}, copies{most: catalog.DefaultFirst, asked: 1}
	case first == nil:
		paging = Paging{First: p.count(at, "last", "before", last), Backward: true}
	default:
		paging = Paging{First: p.count(at, "first", "after", first)}
		if last != nil {
			paging.Last = new(p.count(at, "last", "before", last))
		}
	}
	return paging, copies{paging.First, paging.First}
}

func (p *planner) count(at location, name, cursorName string, input any) int {
	if text, isText := input.(string); isText {
		_ = p.reject(at, "%s must be a number, not the text %.20q. Send it without quotes", name, text)
		return 0
	}
	text, _ := parse(catalog.Int, input)
	count, err := strconv.Atoi(text)
	if err != nil || count < 0 || count > catalog.MaxFirst {
		_ = p.reject(at, "%s must be from 0 to %d. For more rows, page with %s", name, catalog.MaxFirst, cursorName)
		return 0
	}
	return count
}

// digest is part of the cursor format: stored cursors stop working if its input changes.
// What a list did not have in format 1 is added only where it is used.
func digest(link *Link, filter []Condition, scan *Predicate) uint64 {
	list := link.List
	parts := append(make([]string, 0, 16), link.Node.Object.Name, "", list.Order.String())
	if r := link.Relation; r != nil {
		parts[1] = r.From.Name + "." + r.Name
	}
	if list.Conditions.Narrowing != nil {
		filter = append(slices.Clip(filter), *list.Conditions.Narrowing)
	}
	parts = scan.describe(describe(parts, filter))
	if list.Scope.Latest || list.Scope.OfLatest {
		parts = append(parts, "latest")
	}
	if list.Scope.Versions == catalog.AllVersions {
		parts = append(parts, "allVersions")
	}
	// A walk through today's rows may cross midnight.
	if list.Scope.ActiveOn != "" && (link.Relation == nil || !link.Relation.InForceToday) {
		parts = append(parts, "activeOn", list.Scope.ActiveOn)
	}
	if list.Scope.InEffect != nil {
		parts = append(parts, "inEffect", strconv.FormatBool(*list.Scope.InEffect))
	}
	if name := link.Node.CustomName; name != "" {
		parts = append(parts, "name", name)
	}
	return cursor.Digest(parts...)
}

func describe(parts []string, conditions []Condition) []string {
	parts = append(parts, strconv.Itoa(len(conditions)))
	for _, c := range conditions {
		parts = append(parts, strings.ToLower(c.Field.Name), string(c.Operator), strconv.Itoa(len(c.Values)))
		parts = append(parts, c.Values...)
	}
	return parts
}

func (p *planner) cursors(at location, link *Link, arguments map[string]any) (err *problem.Error) {
	list := link.List
	if list.Paging.After, err = p.cursor(at, list, "after", arguments); err != nil {
		return err
	}
	if list.Paging.Before, err = p.cursor(at, list, "before", arguments); err != nil {
		return err
	}
	if err := p.checkBackward(at, link, arguments["sort"]); err != nil {
		return err
	}
	if list.Paging.Before != nil && list.Paging.Before.ID == "" {
		return p.reject(at, "before is a cursor that marks no row, and leads only forward. Read the page again, and pass an edge's cursor or startCursor")
	}
	return nil
}

func (p *planner) cursor(at location, list *List, name string, arguments map[string]any) (*cursor.Cursor, *problem.Error) {
	c, err := p.openCursor(at, name, arguments[name])
	switch {
	case c == nil:
		return nil, err
	case c.List != list.Paging.Digest:
		return nil, p.reject(at, "%s is a cursor of another list, sort or filter. Keep them the same while paging, or start again", name)
	case c.Bound != "" && !list.Order.TakesRange():
		return nil, p.reject(at, "%s is not a cursor of this list. Start again from the first page", name)
	}
	return c, nil
}

// openCursor takes the empty text for no cursor, since generated clients send it for the first page.
func (p *planner) openCursor(at location, name string, input any) (*cursor.Cursor, *problem.Error) {
	if input == nil || input == "" || isUnknown(input) {
		return nil, nil
	}
	text, _ := input.(string)
	p.addSteps(len(text) / bytesPerStep)
	c, err := cursor.Open(text, p.Sealer)
	switch {
	case errors.Is(err, cursor.ErrUnknownKey):
		return nil, problem.New(problem.CursorExpired, "%s: %s is damaged, or was sealed with a key that the gateway no longer has. Start again from the first page.", at.path, name)
	case err != nil:
		return nil, p.reject(at, "%s is not a cursor. Pass an edge's cursor or endCursor unchanged, or null for the first page", name)
	}
	return &c, nil
}
