package plan

import (
	"slices"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// View maps the schema that the caller sees to the catalog.
type View interface {
	// TypeName returns the caller's name for one of our types.
	TypeName(ours string) string
	// OurType and OurRoot return our name for the caller's type or root field, or "".
	OurType(theirs string) string
	OurRoot(theirs string) string
	// Serves reports whether the object is in the caller's schema.
	Serves(o *catalog.Object) bool
	// CustomField returns the object's typed custom field, or nil.
	CustomField(o *catalog.Object, name string) *catalog.Field
}

// Request is a validated operation and what it is planned under.
type Request struct {
	Operation *ast.OperationDefinition
	Variables map[string]any
	View      View
	Policy    access.Policy
	Limits    Limits
	Sealer    cursor.Sealer
	// Now is in the tenant's time zone. ZoneGuessed says that nobody has set that zone.
	Now         time.Time
	ZoneGuessed bool
	// Review asks for every Finding. Unvalued lets variables go without values, and gives a plan that is only good for a review.
	Review, Unvalued bool
}

type planner struct {
	Request
	cost
	scans, lists int
	date         string
	hasPDFLinks  bool
	// invalid is the first bad argument under the root field being planned.
	invalid *problem.Error
	notes   []note
	// refused holds the errors among the notes.
	refused map[*problem.Error]bool
}

// location is where in the reply the planner stands.
type location struct {
	path     string
	depth    int
	copies   copies
	position *ast.Position
	// version is the subscription whose plans and charges these are, and reach is how the query came to them.
	version *Selection
	reach   caveat.Reach
}

func (at location) enter(f *field) location {
	if at.path != "" {
		at.path += "."
	}
	at.path += f.Alias
	at.depth++
	at.position = f.Position
	return at
}

// rootObjects maps each list and lookup of Query to its object.
var rootObjects = func() map[string]*catalog.Object {
	roots := map[string]*catalog.Object{}
	for _, o := range catalog.Types() {
		if o.HasRoots() {
			roots[o.Singular], roots[o.Plural] = o, o
		}
	}
	return roots
}()

// Build plans the operation. It fails only where a limit is passed or fields
// conflict: a bad or forbidden argument becomes the Err of a link.
func Build(request Request) (*Operation, *problem.Error) {
	p := &planner{Request: request, cost: cost{limits: request.Limits}}
	root := &Selection{}
	fields := p.each(p.Operation.SelectionSet, "Query", location{copies: once}, func(f *field, at location) {
		var link *Link
		p.invalid = nil
		before := len(p.notes)
		if ours := p.View.OurRoot(f.Name); ours != "" {
			f.Name = ours
		}
		switch o := rootObjects[f.Name]; {
		case f.Name == "_entities":
			link = p.entities(f, at)
		case f.Name == "node":
			link = p.node(f, at)
		case f.Name == "zuoraTenant":
			p.tenant(root, f, at)
			return
		case o == nil:
			p.introspection(f, at)
			return
		case f.Name == o.Plural:
			link = p.connection(f, at, o, nil, nil)
		default:
			link = p.lookup(f, at, o)
		}
		// A bad argument at any depth spares Zuora the whole root field.
		if p.invalid != nil {
			link = &Link{Err: p.invalid}
		}
		if p.refuse(at, link.Err) != nil {
			p.dropWarnings(before)
		}
		root.addLink(&f.Field, link)
	})
	if p.stopped != nil {
		return nil, p.stopped
	}
	operation := &Operation{Root: root, Fields: fields, Rows: p.rows.most, Scans: p.scans, Lists: p.lists, Today: p.date, hasPDFLinks: p.hasPDFLinks}
	p.report(operation)
	return operation, nil
}

// today returns the tenant's date.
func (p *planner) today() string {
	if p.date == "" {
		p.date = p.Now.Format(time.DateOnly)
	}
	return p.date
}

// selection starts what is wanted of the object's rows.
func (p *planner) selection(o *catalog.Object, under *catalog.Relation, owned bool) *Selection {
	s := &Selection{Object: o, Checks: NoCheck}
	if owned {
		s.Checks |= Owned
	}
	if p.Policy.Withholds(o, under) {
		s.Checks |= NotWithheld
		p.today()
	}
	return s
}

// rowsOf plans a field whose type is the selection's object, and adds what it wants to the selection.
func (p *planner) rowsOf(s *Selection, set ast.SelectionSet, at location) ast.SelectionSet {
	o := s.Object
	return p.each(set, o.Name, at, func(f *field, at location) {
		if scalar := o.Field(f.Name); scalar != nil {
			p.scalar(s, scalar, at)
			return
		}
		denied, before := p.Policy.Member(o, f.Name), len(p.notes)
		link := p.link(s, f, at)
		if link == nil {
			p.leaf(s, f, at, denied)
			return
		}
		link.Err = p.refuse(at, firstOf(denied, link.Err))
		if link.Err != nil {
			p.dropWarnings(before)
		}
		s.addLink(&f.Field, link)
	})
}

// link returns nil for a field that takes no call.
func (p *planner) link(from *Selection, f *field, at location) *Link {
	o := from.Object
	if i := slices.IndexFunc(o.Totals, func(t catalog.Totals) bool { return t.Name == f.Name }); i >= 0 {
		return p.totals(from, f, at, &o.Totals[i])
	}
	if pick := o.Pick(f.Name); pick != nil {
		f.Definition = withArguments
		return p.pick(from, at, pick)
	}
	r := o.Relation(f.Name)
	switch {
	case f.Name == "inService":
		return p.inService(from, f, at)
	case f.Name == "billingPreview":
		return p.preview(from, f, at)
	case f.Name == catalog.PreviewSums:
		return p.bill(from, f, at)
	case f.Name == catalog.Transactions:
		return p.history(from, f, at)
	case f.Name == "metrics":
		return p.metrics(from, f, at)
	case r == nil:
		return nil
	case r.To.Source == catalog.Preview:
		return p.previewItems(f, at, r)
	case r.Many:
		return p.connection(f, at, r.To, from, r)
	case r.OnlyExpands():
		from.read("id")
	}
	at.reach = at.reach.Along(r)
	return p.single(f, at, r.To, r)
}

func (p *planner) scalar(s *Selection, f *catalog.Field, at location) {
	if err := p.Policy.Field(s.Object, f); err != nil {
		if s.denied == nil {
			s.denied = map[int]*problem.Error{}
		}
		s.denied[f.Index] = p.refuse(at, err)
		return
	}
	s.fields.add(f)
	s.shown.add(f)
	s.showsState = s.showsState || s.Object.IsState(f)
	s.read(f.Otherwise)
	if p.ZoneGuessed && f.Kind == catalog.DateTime {
		s.Notices = append(s.Notices, Notice{Path: at.path, Time: f})
	}
}

// single plans a field that gives one row: a lookup, or the to-one relation. at has the row's reach.
func (p *planner) single(f *field, at location, o *catalog.Object, r *catalog.Relation) *Link {
	owned, forbidden := p.Policy.Row(o)
	link := &Link{Path: at.path, Relation: r, Node: p.selection(o, nil, owned), Err: forbidden}
	p.addRows(at.copies)
	f.SelectionSet = p.oneRow(link.Node, f.SelectionSet, at, r)
	return link
}

// oneRow is rowsOf for a row that is no part of a list.
func (p *planner) oneRow(s *Selection, set ast.SelectionSet, at location, r *catalog.Relation) ast.SelectionSet {
	at.version = versionAbove(s, at.version)
	set = p.rowsOf(s, set, at)
	p.judgePicks(s)
	p.judgeRow(at, s, r)
	return set
}

// versionAbove returns the subscription that the selection's rows are, or are plans or charges of. outer is that of their parent.
func versionAbove(s, outer *Selection) *Selection {
	switch {
	case s.Object.Latest != "":
		return s
	case s.Object.VersionOf != "":
		return outer
	}
	return nil
}

// reject fails the root field for a bad argument at the place. The result is for callers that must stop early.
func (p *planner) reject(at location, format string, args ...any) *problem.Error {
	err := problem.New(problem.BadUserInput, format, args...)
	err.Message = at.path + ": " + strings.TrimSuffix(err.Message, ".") + "."
	p.invalid = firstOf(p.invalid, err)
	return p.refuse(at, err)
}

func firstOf(errs ...*problem.Error) *problem.Error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
